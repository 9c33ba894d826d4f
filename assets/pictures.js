/** The plots as a PNG and on paper. On the Fit to data tab, both give the fit if there is one. */
window.pictures = (() => {
  const PNG = { format: "png", width: 1300, height: 720, scale: 1.5 };
  const PNG_LINE = 170; // characters under the title
  /** The plots' sizes in each kind of print. `print.css` shrinks both to stand side by side. */
  const ON_PAPER = {
    response: { response: { width: 700, height: 250 } },
    fit: { fit: { width: 700, height: 520 } },
    both: { response: { width: 530, height: 350 }, fit: { width: 390, height: 300 } },
  };

  const isShown = (flag) => !document.querySelector(`[data-if="${flag}"]`).hidden;
  const hasFit = () => isShown("fit-table") && isShown("fit-plot");
  const isOnFit = () => hasFit() && isShown("tab:fit");
  const textOf = (selector) => document.querySelector(selector)?.textContent ?? "";
  const escaped = (text) => new Option(text).innerHTML; // as Plotly reads tags
  const wrapped = (text) => text.match(new RegExp(`\\S.{0,${PNG_LINE}}(?=\\s|$)|\\S+`, "g")) ?? [];

  /** Whether the open file's fit is the page's model. It may be another loop's. */
  function isFitInUse() {
    const ofFit = new URLSearchParams(document.querySelector(".fit-file [name=adopt]")?.value);
    const ofPage = new URLSearchParams(page.link());
    const isSame = (key) => ofFit.has(key) && ofFit.get(key) === ofPage.get(key);
    return ["source", "source_fit"].every(isSame);
  }

  /** What a picture must say of itself, as it travels without the page. */
  function captionOfResponse() {
    const warnings = ["stale", "caveat", "mismatch"].filter(isShown);
    return [document.title, ...warnings.map((key) => textOf(`[data-text=${key}]`))];
  }

  function captionOfFit() {
    const figures = [...document.querySelectorAll(".fit-figure")].map((figure) =>
      [...figure.children].map((part) => part.textContent).join(" "),
    );
    return [textOf("[data-text=fit-name]"), textOf(".fit-verdict p"), figures.join("; ")];
  }

  async function download() {
    const name = isOnFit() ? "fit" : "response";
    const { data, layout } = plots.plotIn(`${name}-plot`);
    const [title, ...remarks] = isOnFit() ? captionOfFit() : captionOfResponse();
    const lines = remarks.flatMap(wrapped).map(escaped);
    const framed = {
      ...structuredClone(layout),
      title: {
        text: escaped(title),
        subtitle: { text: lines.join("<br>") },
        x: 0.05,
        y: 1 - 30 / PNG.height,
      },
      showlegend: true,
      legend: { traceorder: "normal" },
      paper_bgcolor: "white",
      margin: { l: 70, r: 20, t: 58 + 17 * lines.length, b: 50 },
    };
    await Plotly.downloadImage({ data, layout: framed }, { ...PNG, filename: `hxsim-${name}` });
  }

  // Plotly does not follow the change of size that printing brings.
  window.addEventListener("beforeprint", () => {
    if (!plots.plotIn("response-plot")) return;
    const kind = isOnFit() ? "fit" : hasFit() && isFitInUse() ? "both" : "response";
    document.body.classList.add(`printing-${kind}`);
    for (const [name, size] of Object.entries(ON_PAPER[kind])) {
      document.body.style.setProperty(`--${name}-width`, `${size.width}px`);
      document.body.style.setProperty(`--${name}-height`, `${size.height}px`);
      if (name === "response") plots.fixSize(size);
      else Plotly.relayout(plots.plotIn("fit-plot"), size);
    }
  });

  window.addEventListener("afterprint", () => {
    if (!plots.plotIn("response-plot")) return;
    document.body.classList.remove(...Object.keys(ON_PAPER).map((kind) => `printing-${kind}`));
    plots.fixSize(null);
    const fit = hasFit() && plots.plotIn("fit-plot");
    if (fit) Plotly.relayout(fit, { width: null, height: null, autosize: true });
  });

  return { download };
})();
