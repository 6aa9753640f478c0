// A day and a time, written as on the rest of the board. The browser's own field would follow its locale.
import { DAY } from "./clock.js";
import { element } from "./dom.js";

const TIME = /^\s*([01]?\d|2[0-3])(?:[:.]?([0-5]\d))?\s*$/;
const DAYS_OFFERED = 366; // after today, and after the chosen day

export class TimeField {
  constructor({ clock, scene }, label, moment, required = true) {
    Object.assign(this, { clock, now: scene.now });
    this.day = element("select", { ariaLabel: `${label}, day` });
    const title = "A time of day with 24 hours, such as 14:30";
    this.time = element("input", { ariaLabel: `${label}, time`, pattern: TIME.source, placeholder: "hh:mm", title, required });
    this.box = element("span", { className: "moment" }, this.day, this.time);
    this.set(moment);
  }

  set(moment) {
    const { clock } = this;
    const [today, chosen] = [this.now, moment].map((each) => Math.floor(clock.wall(each) / 1000 / DAY));
    const from = (first) => Array.from({ length: DAYS_OFFERED }, (_, days) => first + days);
    const days = [...new Set([...from(today), ...from(chosen)])].sort((a, b) => a - b);
    const name = (day) => clock.format(clock.moment((day + 0.5) * DAY * 1000), day - today < 300 ? "%a %d %b" : "%a %d %b %Y");
    this.day.replaceChildren(...days.map((day) => new Option(name(day), day, false, day === chosen)));
    this.time.value = clock.format(moment, "%H:%M");
    this.given = { moment: Math.round(moment), text: this.#text };
  }

  get #text() {
    return `${this.day.value} ${this.time.value}`;
  }

  // Null while there is no time. An untouched one keeps its seconds, and its side of a change of the clocks.
  get moment() {
    if (this.#text === this.given.text) return this.given.moment;
    const [, hours, minutes = 0] = this.time.value.match(TIME) ?? [];
    return hours ? this.clock.moment((this.day.value * DAY + hours * 3600 + minutes * 60) * 1000) : null;
  }
}
