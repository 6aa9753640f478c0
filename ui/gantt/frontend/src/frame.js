// The part of the scene that is on the screen: from moments and rows to pixels, and back.
import { clamp } from "./dom.js";

export const AXIS = 38; // pixels
const THINNEST_ROW = 22;
const THICKEST_ROW = 44;
const REACH = 3; // pixels beside a thin bar that still count as on it

export class Frame {
  left = 0; // where the rows' names end
  width = 0;
  height = 0;
  row = THINNEST_ROW;
  scroll = 0;
  since = 0;
  until = 1;

  // Returns the height that all rows take.
  fit(rows, width, room) {
    this.row = clamp(Math.floor((room - AXIS) / rows), THINNEST_ROW, THICKEST_ROW);
    const whole = Math.ceil(AXIS + rows * this.row);
    [this.width, this.height] = [width, Math.min(whole, room)];
    return whole;
  }

  get secondsPerPixel() {
    return (this.until - this.since) / Math.max(1, this.width - this.left);
  }

  x(moment) {
    return this.left + (moment - this.since) / this.secondsPerPixel;
  }

  y(row) {
    return AXIS + (row + 0.5) * this.row - this.scroll;
  }

  momentAt(x) {
    return this.since + (x - this.left) * this.secondsPerPixel;
  }

  rowAt(y) {
    return (y + this.scroll - AXIS) / this.row - 0.5;
  }

  holds(x, y) {
    return x >= this.left && x <= this.width && y >= AXIS && y <= this.height;
  }

  // A bar's rectangle, cut to the frame so that its caption can be seen. Null if it is out of sight.
  box({ y, start, end }, share = 0.8) {
    const middle = this.y(y);
    if (end < this.since || start > this.until || middle < AXIS - this.row || middle > this.height + this.row) return null;
    const left = Math.max(this.left - 2, this.x(start));
    const width = Math.max(1, Math.min(this.width + 2, this.x(end)) - left);
    return [left, middle - (share * this.row) / 2, width, share * this.row];
  }

  // Work comes before the hours that lie on top of it.
  barAt(bars, x, y) {
    if (!this.holds(x, y)) return undefined;
    const [moment, row, reach] = [this.momentAt(x), this.rowAt(y), REACH * this.secondsPerPixel];
    const away = (bar) => Math.max(0, bar.start - moment, moment - bar.end);
    const near = bars.filter((bar) => Math.abs(bar.y - row) <= 0.42 && away(bar) <= reach);
    return near.sort((a, b) => !a.orders.length - !b.orders.length || away(a) - away(b))[0];
  }
}
