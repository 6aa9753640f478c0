// The text that follows the mouse.
import { duration } from "./clock.js";
import { clamp, element } from "./dom.js";
import { isMute } from "./scene.js";

const MOST_ORDERS = 6;
const GAP = 16; // pixels from the mouse

export class Tip {
  constructor(frame) {
    this.frame = frame;
    this.box = element("div", { className: "tip", role: "tooltip", ariaLive: "polite", hidden: true });
  }

  // The first line is the heading.
  show(lines, x, y) {
    const { box, frame } = this;
    if (!lines.length) return this.hide();
    if (this.text !== (this.text = lines.join("\n"))) box.replaceChildren(...lines.map((line) => element("div", {}, line)));
    box.hidden = false;
    const [width, height] = [box.offsetWidth, box.offsetHeight];
    const left = clamp(x + GAP + width > frame.width ? x - GAP - width : x + GAP, 0, frame.width - width);
    const top = y + GAP + height > frame.height && y > height / 2 ? y - GAP - height : y + GAP;
    box.style.transform = `translate(${left}px, ${top}px)`;
  }

  hide() {
    this.box.hidden = true;
  }
}

export function hoverLines(chart, x, y) {
  const { frame, scene, clock } = chart;
  const [moment, row] = [frame.momentAt(x), frame.rowAt(y)];
  if (x < frame.left) {
    const name = scene.machines[Math.round(row)] ?? scene.ticks.find(([at]) => Math.abs(at - row) < 0.5)?.[1];
    return name ? [name] : [];
  }
  const marks = scene.marks.filter(([, at, start]) => Math.hypot(frame.x(start) - x, frame.y(at) - y) < 8);
  const bar = frame.barAt(scene.bars, x, y);
  const lines = [
    ...marks.map(([kind, , , detail]) => `${kind}: ${detail}`),
    ...(bar && !isMute(bar.style) ? barLines(chart, bar) : []),
  ];
  if (lines.length || !frame.holds(x, y)) return lines;
  const ghost = scene.ghosts.find(([at, start, end]) => Math.abs(at - row) < 0.4 && start <= moment && moment <= end);
  if (ghost) return ["Before", ghost[3].slice(0, MOST_ORDERS).join(", "), clock.span(ghost[1], ghost[2])];
  const [name, , , levels] = scene.profiles.find(([, base]) => base - 1.6 < row && row < base) ?? [];
  const level = levels?.find(([since, until]) => since <= moment && moment < until);
  return level ? [name, `${level[2].toLocaleString("en")} in use, of ${level[3].toLocaleString("en")} present`] : [];
}

export function barLines({ scene, clock }, bar) {
  const count = bar.orders.length;
  const facts = (name) => orderFacts(clock, scene.orders.get(name));
  const listed = bar.orders.slice(0, MOST_ORDERS).map((name) => [name, facts(name).join("; ")].filter(Boolean).join(": "));
  const lines = [
    count ? `${count > 1 ? `${count} orders` : bar.orders[0]} (${bar.style.name.toLowerCase()})` : bar.style.name,
    ...(count === 1 ? facts(bar.orders[0]) : listed),
    count > MOST_ORDERS && `and ${count - MOST_ORDERS} more`,
    [bar.detail, bar.machine && `on ${bar.machine}`].filter(Boolean).join(", "),
    clock.span(bar.start, bar.end),
    count && bar.family && `Family ${bar.family}`,
    bar.staff && `With ${bar.staff}`,
    bar.steps.length && (bar.changeover ? `After a changeover of ${duration(bar.changeover)}` : "No changeover"),
  ];
  return lines.filter(Boolean);
}

// A closed order has none.
function orderFacts(clock, order) {
  if (!order) return [];
  const { product, quantity, due, slack } = order;
  const what = [product, quantity && `quantity ${quantity.toLocaleString("en")}`].filter(Boolean).join(", ");
  const margin = slack === null ? "cannot be planned" : `${duration(Math.abs(slack))} ${slack < 0 ? "late" : "of slack"}`;
  return [what, due ? `Due ${clock.due(due)}, ${margin}` : "No due date"].filter(Boolean);
}
