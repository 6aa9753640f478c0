// What moves with the mouse or the keys. It lies over the scene, so a drag costs the same however many bars there are.
import { TROUBLE, clipToRows, freshPen } from "./paint.js";

export function paintOverlay(chart) {
  const { frame, scene, theme, cursor, drag } = chart;
  const pen = freshPen(chart.overlay, chart);
  clipToRows(pen, frame, 0);
  if (drag?.bar) {
    // The rows that would refuse the drop fade.
    Object.assign(pen, { fillStyle: theme.background, globalAlpha: 0.7 });
    scene.machines.forEach((name, y) => drag.bar.able.includes(name) || pen.fillRect(0, frame.y(y - 0.5), frame.width, frame.row));
    pen.fillRect(0, frame.y(scene.machines.length - 0.5), frame.width, frame.height);
    pen.globalAlpha = 1;
  }
  clipToRows(pen, frame);
  if (cursor) outline(pen, frame.box(cursor, 0.9), theme.primary, 0);
  for (const place of [chart.marked, drag]) {
    if (place) outline(pen, frame.box(place, place.bar ? 0.8 : 1), place.refusal ? TROUBLE : theme.primary, 0.45);
  }
}

function outline(pen, box, colour, opacity) {
  if (!box) return;
  Object.assign(pen, { fillStyle: colour, strokeStyle: colour, lineWidth: 2.5, globalAlpha: opacity });
  pen.fillRect(...box);
  pen.globalAlpha = 1;
  pen.strokeRect(...box);
}
