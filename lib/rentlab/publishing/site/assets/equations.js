// An equation wider than the page scrolls sideways. Let the keyboard reach those that do.
addEventListener("load", async () => {
  await window.MathJax?.startup?.promise;
  const mark = new ResizeObserver((changes) => {
    for (const { target } of changes) {
      if (target.scrollWidth > target.clientWidth + 2) target.tabIndex = 0;
      else target.removeAttribute("tabindex");
    }
  });
  const equations = document.querySelectorAll("span.math, div.math mjx-container");
  for (const equation of equations) mark.observe(equation);
});
