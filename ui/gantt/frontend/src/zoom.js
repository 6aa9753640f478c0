// Zooming and panning in time. Until the viewer does either, the chart follows the clock.
import { select } from "d3-selection";
import { zoom, zoomIdentity } from "d3-zoom";
import { DAY } from "./clock.js";
import { clamp } from "./dom.js";

const [SHORTEST, LONGEST] = [300, 3650 * DAY]; // seconds shown
const EARLIEST = 400 * DAY;

export class Zoom {
  // `pans(event)` says whether a press of the mouse belongs to the zoom. `moved(span)` hears of every change.
  constructor(canvas, frame, pans, moved) {
    Object.assign(this, { frame, moved, canvas: select(canvas) });
    const accepts = (event) => {
      if (event.type === "wheel") return event.ctrlKey || event.metaKey; // a plain wheel scrolls the rows
      return event.type === "mousedown" ? !event.button && pans(event) : true;
    };
    this.behaviour = zoom()
      .filter(accepts)
      .touchable(false) // one finger has to scroll the page too, so touch.js has the fingers
      .wheelDelta((event) => clamp(-event.deltaY * (event.deltaMode ? 0.2 : 0.01), -0.4, 0.4))
      .on("zoom", ({ transform, sourceEvent }) => {
        if (sourceEvent && !this.isSetting) moved([transform.invertX(frame.left), transform.invertX(frame.width)]);
      });
    this.canvas.call(this.behaviour).on("dblclick.zoom", null);
    canvas.addEventListener("wheel", (event) => this.#wheel(event), { passive: false });
  }

  // Tell D3 what the frame shows.
  follow() {
    const { frame } = this;
    const [scale, pixels] = [1 / frame.secondsPerPixel, frame.width - frame.left];
    this.behaviour.scaleExtent([pixels / LONGEST, pixels / SHORTEST]);
    this.isSetting = true;
    this.canvas.call(this.behaviour.transform, zoomIdentity.translate(frame.left - frame.since * scale, 0).scale(scale));
    this.isSetting = false;
  }

  show(since, until) {
    const length = clamp(until - since, SHORTEST, LONGEST);
    const from = Math.max(EARLIEST, (since + until - length) / 2);
    this.moved([from, from + length]);
    this.follow();
  }

  scale(factor, around = (this.frame.since + this.frame.until) / 2) {
    this.show(around + (this.frame.since - around) / factor, around + (this.frame.until - around) / factor);
  }

  pan(pixels) {
    const seconds = pixels * this.frame.secondsPerPixel;
    this.show(this.frame.since + seconds, this.frame.until + seconds);
  }

  #wheel(event) {
    const isSideways = event.shiftKey || Math.abs(event.deltaX) > Math.abs(event.deltaY);
    if (!isSideways || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    this.pan((event.deltaX || event.deltaY) * (event.deltaMode ? 20 : 1));
  }
}
