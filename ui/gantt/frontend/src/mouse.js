// The mouse: hovering, clicking, dragging a bar to pin it, and dragging over a row to change its hours.
import { pointer } from "d3-selection";
import { duration } from "./clock.js";
import { clamp } from "./dom.js";
import { AXIS } from "./frame.js";
import { hoverLines } from "./hover.js";
import { nameOf } from "./scene.js";

const SLACK = 5; // pixels that a click may slip
const EDGE = 14; // pixels from the frame's edge in which a drag scrolls

export class Mouse {
  press = null; // what was under the mouse when its button went down

  constructor(chart) {
    this.chart = chart;
    const on = (type, handle) =>
      chart.canvas.addEventListener(type, (event) => {
        if (event.pointerType !== "touch") handle.call(this, event, ...pointer(event, chart.canvas));
      });
    on("pointerdown", this.#down);
    on("pointermove", this.#move);
    on("pointerup", this.#up);
    on("pointercancel", this.cancel);
    on("pointerleave", () => this.press || chart.tip.hide());
    on("contextmenu", this.#menu);
  }

  // What dragging from here does.
  kindAt(event, x, y) {
    const { frame, scene, mayAct } = this.chart;
    if (!mayAct || !frame.holds(x, y)) return "pan";
    if (!event.shiftKey && frame.barAt(scene.bars, x, y)?.able.length) return "move";
    return scene.machines[Math.round(frame.rowAt(y))] === undefined ? "pan" : "hours";
  }

  cancel() {
    if (!this.press) return;
    this.press = this.chart.drag = null;
    this.chart.tip.hide();
    this.chart.release();
  }

  #down(event, x, y) {
    if (event.button) return;
    const { frame, scene, canvas } = this.chart;
    const [bar, row] = [frame.barAt(scene.bars, x, y), Math.round(frame.rowAt(y))];
    this.press = { kind: this.kindAt(event, x, y), x, y, bar, row, moment: frame.momentAt(x) };
    canvas.setPointerCapture(event.pointerId);
    canvas.focus({ preventScroll: true });
  }

  #move(event, x, y) {
    const { press, chart } = this;
    if (!press) {
      chart.canvas.style.cursor = { move: "grab", hours: "cell", pan: "ew-resize" }[this.kindAt(event, x, y)];
      return chart.tip.show(hoverLines(chart, x, y), x, y);
    }
    press.at = [x, y];
    if (!press.isDrag && Math.hypot(x - press.x, y - press.y) > SLACK) {
      press.isDrag = true;
      if (press.kind !== "pan") requestAnimationFrame(() => this.#scrollAtEdges(press));
    }
    if (press.isDrag) this.#drag();
  }

  #drag() {
    const { press, chart } = this;
    if (press.kind === "pan") return chart.tip.hide();
    const drag = (chart.drag = press.kind === "move" ? this.#moved(...press.at) : this.#marked(press.at[0]));
    chart.canvas.style.cursor = drag.refusal ? "not-allowed" : drag.bar ? "grabbing" : "cell";
    const when = drag.bar
      ? chart.clock.format(drag.start)
      : `${chart.clock.span(drag.start, drag.end)} (${duration(drag.end - drag.start)})`;
    chart.tip.show(drag.refusal ? [drag.refusal] : [drag.machine, when], ...press.at);
    chart.repaint("overlay");
  }

  #scrollAtEdges(press) {
    if (press !== this.press) return;
    const { frame, scroller, zoom } = this.chart;
    const beyond = (at, least, most) => clamp(at - clamp(at, least + EDGE, most - EDGE), -EDGE, EDGE);
    const [across, down] = [beyond(press.at[0], frame.left, frame.width), beyond(press.at[1], AXIS, frame.height)];
    if (across) zoom.pan(across / 2);
    if (down && press.kind === "move") scroller.scrollTop += down;
    if (across || down) this.#drag();
    requestAnimationFrame(() => this.#scrollAtEdges(press));
  }

  #round(moment) {
    return this.chart.clock.round(moment, 3 * this.chart.frame.secondsPerPixel);
  }

  #moved(x, y) {
    const { frame, scene } = this.chart;
    const { bar, moment } = this.press;
    const shift = frame.momentAt(x) - moment;
    const keepsTime = Math.abs(shift) <= SLACK * frame.secondsPerPixel;
    const start = Math.max(scene.now, keepsTime ? bar.start : this.#round(bar.start + shift));
    const row = Math.round(frame.rowAt(y));
    const machine = scene.machines[row];
    const others = bar.able.slice(0, 5).join(", ") + (bar.able.length > 5 ? " and others" : "");
    const why = machine === undefined ? "That is not a machine's row" : `${machine} cannot do ${nameOf(bar)}`;
    const refusal = bar.able.includes(machine) ? "" : `${why}; ${others} can.`;
    return { bar, machine, y: row, start, end: start + bar.end - bar.start, refusal };
  }

  #marked(x) {
    const { frame, scene } = this.chart;
    const { row, moment } = this.press;
    const edges = [moment, frame.momentAt(x)].map((edge) => Math.max(this.#round(edge), scene.now - (scene.now % 60)));
    const [start, end] = [Math.min(...edges), Math.max(...edges)];
    const refusal = end <= scene.now ? "That time is over, so its hours cannot be changed." : "";
    return { machine: scene.machines[row], y: row, start, end, refusal };
  }

  #up() {
    const { press, chart } = this;
    if (!press) return;
    const { drag } = chart;
    this.cancel();
    if (!press.isDrag) {
      if (chart.frame.holds(press.x, press.y)) chart.select(press.bar);
    } else if (drag?.refusal) chart.say(drag.refusal);
    else if (drag?.bar) {
      if (drag.machine !== drag.bar.machine || drag.start !== drag.bar.start) chart.pin(drag.bar, drag.machine, drag.start);
    } else if (drag && drag.start < drag.end) chart.dialogs.hours(drag);
  }

  #menu(event, x, y) {
    const { chart } = this;
    const kind = this.kindAt(event, x, y);
    if (kind === "pan") return;
    event.preventDefault();
    this.cancel();
    if (kind === "move") return chart.dialogs.move(chart.frame.barAt(chart.scene.bars, x, y));
    const start = this.#round(Math.max(chart.scene.now, chart.frame.momentAt(x)));
    chart.dialogs.hours({ machine: chart.scene.machines[Math.round(chart.frame.rowAt(y))], start });
  }
}
