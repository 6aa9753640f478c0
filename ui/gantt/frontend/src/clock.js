// Times in the shop's zone, whatever the browser's is. A moment is in seconds since 1970.
import { utcTicks } from "d3-time";
import { utcFormat } from "d3-time-format";

const HOUR = 3600;
export const DAY = 24 * HOUR;
const STEPS = [60, 300, 900, 1800, HOUR, 3 * HOUR, 6 * HOUR, DAY];

export class Clock {
  constructor(zone) {
    this.zone = zone;
    this.names = new Intl.DateTimeFormat("en-US", { timeZone: zone, timeZoneName: "longOffset" });
    this.offsets = new Map(); // by quarter of an hour, since asking is slow
  }

  offset(moment) {
    const quarter = Math.floor(moment / 900);
    if (!this.offsets.has(quarter)) {
      if (this.offsets.size > 10000) this.offsets.clear();
      const [, sign, hours, minutes] = this.names.format(quarter * 900_000).match(/([+−-])(\d\d):(\d\d)/) ?? [];
      this.offsets.set(quarter, sign ? (sign === "+" ? 1 : -1) * (hours * HOUR + minutes * 60) : 0);
    }
    return this.offsets.get(quarter);
  }

  // A date whose UTC fields are what the shop's clocks show.
  wall(moment) {
    return new Date((moment + this.offset(moment)) * 1000);
  }

  moment(wall) {
    const seconds = wall / 1000;
    return seconds - this.offset(seconds - this.offset(seconds));
  }

  format(moment, pattern = "%a %d %b %H:%M") {
    return utcFormat(pattern)(this.wall(moment));
  }

  // A due date at midnight is the end of the day before.
  due(moment) {
    return this.wall(moment) % (DAY * 1000) ? this.format(moment) : this.format(moment - 1, "%a %d %b 24:00");
  }

  span(since, until) {
    const isOneDay = this.format(since, "%x") === this.format(until, "%x");
    return `${this.format(since)} to ${this.format(until, isOneDay ? "%H:%M" : undefined)}`;
  }

  ticks(since, until, count) {
    return [...new Set(utcTicks(this.wall(since), this.wall(until), count).map((wall) => this.moment(wall)))];
  }

  // The nearest round time, in steps of at least so many seconds.
  round(moment, least) {
    const step = STEPS.find((step) => step >= least) ?? DAY;
    const offset = this.offset(moment);
    return Math.round((moment + offset) / step) * step - offset;
  }
}

export function duration(seconds) {
  if (seconds < 60) return `${Math.round(seconds)} s`;
  if (seconds < 2 * HOUR) return `${Math.round(seconds / 60)} min`;
  return seconds < 100 * HOUR ? `${(seconds / HOUR).toFixed(1)} h` : `${(seconds / DAY).toFixed(1)} days`;
}
