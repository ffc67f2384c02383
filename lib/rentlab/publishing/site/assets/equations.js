// An equation wider than the page scrolls sideways. Let the keyboard reach those that do.
addEventListener("load", async () => {
  await window.MathJax?.startup?.promise;
  const mark = new ResizeObserver((changes) => {
    for (const { target } of changes) {
      if (target.scrollWidth > target.clientWidth) target.tabIndex = 0;
      else target.removeAttribute("tabindex");
    }
  });
  for (const equation of document.querySelectorAll(".math, .math mjx-container")) mark.observe(equation);
});
