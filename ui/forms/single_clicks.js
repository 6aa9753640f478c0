// A first click redraws the page, so the second of a double click may land on another button. It is dropped.
(() => {
  if (window.singleClicks) return;
  window.singleClicks = true;
  document.addEventListener(
    "click",
    (click) => {
      if (click.detail > 1 && click.target.closest(".stButton, .stPopover")) click.stopPropagation();
    },
    true,
  );
})();
