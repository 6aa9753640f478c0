// The chart's state, its elements, and what it tells the server (gestures.py).
import { Clock } from "./clock.js";
import { Dialogs } from "./dialogs.js";
import { button, element } from "./dom.js";
import { Frame } from "./frame.js";
import { Tip } from "./hover.js";
import { KEYS, followKeys } from "./keys.js";
import { legendEntries, legendItem } from "./legend.js";
import { Mouse } from "./mouse.js";
import { Outbox } from "./outbox.js";
import { paintOverlay } from "./overlay.js";
import { namesWidth, paint } from "./paint.js";
import { readScene, runOf, sameBar } from "./scene.js";
import { followFingers } from "./touch.js";
import { Zoom } from "./zoom.js";

const LEAST_ROOM = 340; // pixels of height
const BELOW = 56; // pixels left on the screen for the legend
const [SETTLING, NOTICE] = [150, 6000]; // milliseconds
const HINTS = {
  acts: "Drag a bar to pin it, or along a row for maintenance or overtime.",
  looks: "Click a bar to follow its order. Drag to pan. Ctrl + wheel zooms.",
  taps: "Tap a bar to open its order. Swipe to pan, and pinch to zoom.",
  preview: "Dashes show where work was before.",
};
const places = new Map(); // each shop's zoom and scroll, which outlast a visit to another page

export class Chart {
  frame = new Frame();
  outbox = new Outbox();
  stale = new Set(); // the canvases that the next frame draws

  constructor(parent, shop) {
    if (!places.has(shop)) places.set(shop, { span: null, scroll: 0 });
    this.place = places.get(shop);
    this.host = parent.host ?? parent;
    this.canvas = element("canvas", { tabIndex: 0, role: "application", ariaLabel: `Gantt chart. ${KEYS}` });
    this.overlay = element("canvas", { className: "overlay" });
    this.tip = new Tip(this.frame);
    this.dialogs = new Dialogs(this);
    this.mouse = new Mouse(this);
    this.zoom = new Zoom(this.canvas, this.frame, () => this.mouse.press?.kind === "pan", (span) => this.look(span));
    parent.append(this.#build());
    followKeys(this);
    followFingers(this);
    // The page is watched too, because the window's height sets the chart's.
    const sizes = new ResizeObserver(() => (this.root.isConnected ? this.#layOut() : sizes.disconnect()));
    for (const watched of [this.scroller, document.body]) sizes.observe(watched);
    this.root.addEventListener("transitionend", () => this.#layOut()); // the theme has changed: see gantt.css
  }

  #build() {
    this.hint = element("span", { className: "hint", role: "status", title: KEYS });
    this.homeButton = button("Back to now", () => this.look(null));
    this.wayButton = button("Fit order", () => this.#fitWay());
    this.moveButton = button("Move…", () => this.dialogs.move(this.cursor));
    this.hoursButton = button("Maintenance or overtime…", () => this.dialogs.hours({ machine: this.cursor?.machine }));
    const zooms = [
      button("−", () => this.zoom.scale(1 / 1.5), { ariaLabel: "Zoom out", title: "Ctrl + wheel" }),
      button("+", () => this.zoom.scale(1.5), { ariaLabel: "Zoom in", title: "Ctrl + wheel" }),
    ];
    this.layers = element("div", { className: "layers" }, this.canvas, this.overlay);
    this.rows = element("div", {}, this.layers);
    this.scroller = element("div", { className: "scroller", onscroll: () => this.#scrolled() }, this.rows);
    this.legend = element("ul", { className: "legend", ariaLabel: "Legend" });
    const tools = element("div", { className: "tools" }, ...zooms, this.homeButton, this.wayButton, this.moveButton, this.hoursButton, this.hint);
    const stage = element("div", { className: "stage" }, this.scroller, this.tip.box);
    return (this.root = element("div", { className: "gantt", chart: this }, tools, stage, this.legend, this.dialogs.box));
  }

  // While the mouse is down the picture holds still, so that a new plan cannot change what is being dragged.
  update(data) {
    this.latest = data;
    if (this.mouse.press) return;
    const [old, wasSelected] = [this.data, this.selected];
    [this.data, this.mayAct] = [data, data.mayAct];
    if (!this.outbox.holds("select")) this.selected = data.selected;
    if (old && data.refusals > old.refusals) this.say(data.refusal);
    if (data.scene !== old?.scene) this.#take(readScene(data.scene));
    else if (this.selected === wasSelected && data.mayAct === old.mayAct) return this.#showTools();
    this.#layOut();
  }

  // Go back to where the viewer was, and tell the server.
  resume() {
    this.scroller.scrollTop = this.place.scroll;
    this.look(this.place.span);
  }

  release() {
    this.repaint("overlay");
    this.update(this.latest);
  }

  #take(scene) {
    if (scene.isPreview && this.marked?.bar) this.marked = null;
    this.scene = scene;
    if (scene.zone !== this.clock?.zone) this.clock = new Clock(scene.zone);
    if (scene.window !== this.place.window && this.place.span) this.look(null);
    this.place.window = scene.window;
    this.cursor &&= sameBar(scene, this.cursor);
    const entries = legendEntries(scene);
    if (this.entries !== (this.entries = JSON.stringify(entries))) this.legend.replaceChildren(...entries.map(legendItem));
  }

  #layOut() {
    const { frame, scene, scroller } = this;
    if (!scene || !scroller.clientWidth || this.mouse.press) return;
    const style = getComputedStyle(this.root);
    const [primary, background] = ["primary", "background"].map((name) => style.getPropertyValue(`--st-${name}-color`));
    this.theme = { text: style.color, font: style.fontFamily, primary, background };
    this.root.style.colorScheme = parseInt(style.color.match(/\d+/)) > 128 ? "dark" : "light";
    const top = scroller.getBoundingClientRect().top + scrolledBy(this.root);
    const whole = frame.fit(scene.height, scroller.clientWidth, Math.max(LEAST_ROOM, Math.floor(innerHeight - top - BELOW)));
    this.rows.style.height = `${whole}px`;
    scroller.style.height = this.layers.style.height = `${frame.height}px`;
    frame.left = namesWidth(this);
    [frame.since, frame.until] = this.place.span ?? scene.home;
    this.zoom.follow();
    this.#showTools();
    this.repaint();
  }

  #showTools() {
    const { scene, mayAct, notice } = this;
    this.wayButton.disabled = !this.data.way.length;
    this.homeButton.disabled = !this.place.span;
    this.moveButton.hidden = this.hoursButton.hidden = !mayAct || !scene.machines.length;
    this.root.classList.toggle("preview", scene.isPreview);
    this.hint.classList.toggle("notice", Boolean(notice));
    const usual = scene.isPreview ? `A preview, as of ${this.clock.format(scene.now, "%H:%M")}. ${HINTS.preview}` : "";
    const hint = notice || usual || HINTS[matchMedia("(hover: none)").matches ? "taps" : mayAct ? "acts" : "looks"];
    if (hint !== this.hint.textContent) this.hint.textContent = hint;
  }

  #scrolled() {
    this.frame.scroll = this.place.scroll = this.scroller.scrollTop;
    this.repaint();
  }

  repaint(what = "scene") {
    if (!this.stale.size) requestAnimationFrame(() => this.#paint());
    this.stale.add(what);
  }

  #paint() {
    const isWhole = this.stale.has("scene");
    this.stale.clear();
    if (!this.theme) return; // it has no place on the page yet
    if (isWhole) paint(this);
    paintOverlay(this);
    this.host.toggleAttribute("data-drawn", true); // the page says that it is loading until then
    if (isWhole) this.root.dispatchEvent(new Event("painted"));
  }

  // Show this span, or with null follow the clock. The server hears of it once the viewer rests, and sends those bars.
  look(span) {
    this.place.span = span;
    [this.frame.since, this.frame.until] = span ?? this.scene.home;
    if (!span) this.zoom.follow();
    this.#showTools();
    this.repaint();
    clearTimeout(this.settling);
    const sent = span && { since: Math.floor(span[0]), until: Math.ceil(span[1]) };
    this.settling = setTimeout(() => this.root.isConnected && this.outbox.send({ kind: "look", span: sent }), SETTLING);
  }

  #fitWay() {
    const [since, until] = this.data.way;
    const margin = (until - since) / 10;
    this.zoom.show(since - margin, until + margin);
  }

  setCursor(bar) {
    this.cursor = bar && sameBar(this.scene, bar);
    this.repaint("overlay");
  }

  select(bar) {
    const [orders, steps] = [bar?.orders ?? [], bar?.steps ?? []];
    this.setCursor(orders.length ? bar : undefined);
    if (!orders.length && !this.selected) return;
    this.selected = orders.includes(this.selected) ? this.selected : (orders[0] ?? null);
    this.outbox.send({ kind: "select", orders, steps });
    this.repaint();
  }

  pin(bar, machine, start) {
    this.act({ kind: "pin", run: runOf(bar), machine, start: start && Math.round(start) });
    // It stays where it was dropped until the preview comes.
    const dropped = { bar, y: this.scene.machines.indexOf(machine), start, end: start + bar.end - bar.start };
    this.mark(start ? dropped : null);
    setTimeout(() => this.marked === dropped && this.mark(null), NOTICE);
  }

  act(gesture) {
    this.say("");
    this.outbox.send(gesture);
  }

  mark(place) {
    this.marked = place;
    this.repaint("overlay");
  }

  say(notice) {
    this.notice = notice;
    this.#showTools();
    clearTimeout(this.fading);
    if (notice) this.fading = setTimeout(() => this.say(""), NOTICE);
  }
}

// How far the page has scrolled, through all that holds the element.
function scrolledBy(node) {
  const parent = node.parentNode ?? node.host;
  return parent ? (parent.scrollTop ?? 0) + scrolledBy(parent) : 0;
}
