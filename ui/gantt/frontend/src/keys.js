// The keyboard. The arrows go from bar to bar, and the hover text, which is read aloud, follows.
import { AXIS } from "./frame.js";
import { barLines } from "./hover.js";

export const KEYS =
  "Arrows go from bar to bar. Enter opens its order, M moves it, and H changes a machine's hours. " +
  "Plus and minus zoom, Page Up and Page Down pan, 0 goes back to now, and Escape lets go.";

export function followKeys(chart) {
  const { frame, zoom } = chart;
  const actions = {
    ArrowLeft: () => along(chart, -1),
    ArrowRight: () => along(chart, 1),
    ArrowUp: () => across(chart, -1),
    ArrowDown: () => across(chart, 1),
    Enter: () => chart.select(chart.cursor),
    Escape: () => (chart.mouse.press ? chart.mouse.cancel() : chart.select(undefined)),
    m: () => chart.dialogs.move(chart.cursor),
    h: () => chart.dialogs.hours({ machine: chart.cursor?.machine }),
    "+": () => zoom.scale(1.5),
    "=": () => zoom.scale(1.5),
    "-": () => zoom.scale(1 / 1.5),
    0: () => chart.look(null),
    PageUp: () => zoom.pan((frame.left - frame.width) / 2),
    PageDown: () => zoom.pan((frame.width - frame.left) / 2),
  };
  chart.canvas.addEventListener("keydown", (event) => {
    const action = actions[event.key.length > 1 ? event.key : event.key.toLowerCase()];
    if (!action || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    action();
  });
  chart.canvas.addEventListener("blur", () => chart.tip.hide());
}

function first({ scene, frame }) {
  return scene.work.find((bar) => bar.end > Math.max(scene.now, frame.since)) ?? scene.work.at(-1);
}

function along(chart, direction) {
  const row = chart.scene.work.filter((bar) => bar.y === chart.cursor?.y);
  goTo(chart, chart.cursor ? row[row.indexOf(chart.cursor) + direction] : first(chart));
}

function across(chart, direction) {
  const { cursor } = chart;
  if (!cursor) return goTo(chart, first(chart));
  const beyond = chart.scene.work.filter((bar) => (bar.y - cursor.y) * direction > 0);
  const away = (bar) => Math.abs(bar.start - cursor.start);
  goTo(chart, beyond.sort((a, b) => (a.y - b.y) * direction || away(a) - away(b))[0]);
}

function goTo(chart, bar) {
  if (!bar) return;
  const { frame, scroller } = chart;
  chart.setCursor(bar);
  if (bar.end < frame.since || bar.start > frame.until) chart.zoom.pan(frame.x(bar.start) - (frame.left + frame.width) / 2);
  const y = frame.y(bar.y);
  scroller.scrollTop += Math.min(0, y - frame.row - AXIS) + Math.max(0, y + frame.row - frame.height);
  frame.scroll = scroller.scrollTop;
  chart.tip.show(barLines(chart, bar), Math.max(frame.left, frame.x(bar.start)), frame.y(bar.y));
}
