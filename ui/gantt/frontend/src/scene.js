// What the server sends (scene.py), made ready for drawing and for finding bars.
export const LATE_MARK = "▲";
export const isMute = (style) => style.name === "Closed" || style.name === "Off shift";

export function readScene(text) {
  const scene = JSON.parse(text);
  const orders = scene.orders.map(([name, product, quantity, due, slack, isLate, pins]) => [
    name,
    { product, quantity, due, slack, isLate, pins },
  ]);
  scene.orders = new Map(orders);
  for (const style of scene.groups) style.bars = style.bars.map((listed) => readBar(scene, style, listed));
  scene.bars = scene.groups.flatMap((style) => style.bars);
  scene.work = scene.bars.filter((bar) => bar.orders.length && !bar.resource).sort((a, b) => a.start - b.start);
  return scene;
}

function readBar(scene, style, listed) {
  const [y, start, end, machine, resource, orders, steps, family, detail, staff, changeover, colour, able] = listed;
  const bar = { style, y, start, end, machine, resource, orders, steps, family, detail, staff, changeover, colour, able };
  bar.captions = captions(bar, style.isLate ? orders.filter((name) => scene.orders.get(name)?.isLate).length : 0);
  return bar;
}

// The longest comes first.
function captions(bar, late) {
  if (bar.style.isNamed) return [bar.detail, bar.style.name];
  const mark = late ? LATE_MARK : "";
  const count = bar.orders.length;
  const full = count < 2 ? `${mark} ${bar.orders.join("")}`.trim() : `${count} orders${late ? `, ${late} ${mark}` : ""}`;
  // People and tools ask first where they are needed.
  const places = bar.resource ? [count && `${bar.machine}: ${full}`, `${mark} ${bar.machine}`.trim()] : [];
  return [...places, full, mark].filter(Boolean);
}

export const runOf = (bar) => bar.steps.map((step, number) => [bar.orders[number], step]);
export const nameOf = (bar) => `${bar.steps[0][0]} of ${bar.orders.length > 1 ? `${bar.orders.length} orders` : bar.orders[0]}`;

export function isPinned(scene, bar) {
  return runOf(bar).some(([order, step]) => scene.orders.get(order)?.pins.some((pin) => `${pin}` === `${step}`));
}

// The bar of a newer scene that has the same operation. Of several lots, it is the nearest.
export function sameBar(scene, old) {
  const isSame = (bar) => {
    const place = bar.orders.indexOf(old.orders[0]);
    return place >= 0 && `${bar.steps[place]}` === `${old.steps[0]}`;
  };
  const distance = (bar) => Math.abs(bar.start - old.start) + Math.abs(bar.y - old.y);
  return scene.work.filter(isSame).sort((a, b) => distance(a) - distance(b))[0];
}
