// Streamlit calls this whenever the data changes. The chart is made once, and outlives those calls.
import { Chart } from "./chart.js";

export default function ({ parentElement, data, setStateValue }) {
  const chart = parentElement.querySelector(".gantt")?.chart ?? new Chart(parentElement, data.shop);
  const isNew = chart.outbox.hear(data, setStateValue);
  chart.update(data);
  if (isNew) chart.resume();
}
