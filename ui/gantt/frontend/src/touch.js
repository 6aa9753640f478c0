// One finger pans in time and two zoom. The browser keeps up and down for scrolling, and a tap is a click.
const SLACK = 8; // pixels that a tap may slip

export function followFingers(chart) {
  const { canvas, frame, zoom } = chart;
  const fingers = new Map();
  canvas.addEventListener("pointerdown", (event) => {
    if (event.pointerType === "touch") fingers.set(event.pointerId, { x: event.offsetX, isMoving: fingers.size > 0 });
  });
  canvas.addEventListener("pointermove", ({ pointerId, offsetX: x }) => {
    const finger = fingers.get(pointerId);
    if (!finger || !(finger.isMoving ||= Math.abs(x - finger.x) > SLACK)) return;
    const other = [...fingers.values()].find((each) => each !== finger);
    const apart = (from) => Math.max(4 * SLACK, Math.abs(from - other.x));
    if (other) zoom.scale(apart(x) / apart(finger.x), frame.momentAt(other.x));
    else zoom.pan(finger.x - x);
    finger.x = x;
  });
  canvas.addEventListener("pointerup", (event) => {
    if (fingers.size === 1 && fingers.get(event.pointerId)?.isMoving === false) {
      chart.select(frame.barAt(chart.scene.bars, event.offsetX, event.offsetY));
    }
    fingers.delete(event.pointerId);
  });
  canvas.addEventListener("pointercancel", (event) => fingers.delete(event.pointerId));
}
