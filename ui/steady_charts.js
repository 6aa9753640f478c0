// Streamlit takes a chart off the page before it draws the next. A still copy fills that gap, so nothing flickers.
(() => {
  if (window.steadyCharts) return;
  let charts = new Map(); // by key

  function stillOf(drawn) {
    const still = document.createElement("div");
    still.className = "still";
    still.style.cssText = "position: absolute; inset: 0; pointer-events: none";
    const inside = still.attachShadow({ mode: "closed" });
    for (const layer of drawn.querySelectorAll("svg.main-svg")) {
      inside.appendChild(layer.cloneNode(true)).style.position = "absolute";
    }
    return still;
  }

  function follow(holder, known) {
    const drawn = holder.querySelector(".cartesianlayer .subplot")?.closest(".svg-container");
    if (!drawn && known?.still && !known.still.isConnected) holder.append(known.still);
    if (!drawn || drawn === known?.drawn) return known;
    known?.still?.remove();
    const chart = { drawn, still: known?.still };
    requestAnimationFrame(() => drawn.isConnected && (chart.still = stillOf(drawn)));
    return chart;
  }

  window.steadyCharts = new MutationObserver(() => {
    const before = charts;
    charts = new Map();
    for (const holder of document.querySelectorAll(".stElementContainer[class*=st-key-]")) {
      const key = holder.className.match(/st-key-\S*/)[0];
      charts.set(key, follow(holder, before.get(key)));
    }
  });
  window.steadyCharts.observe(document.body, { childList: true, subtree: true });
})();
