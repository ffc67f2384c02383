// Brings each element of class "explorer" to life. publishing/explorer/page.py writes the
// markup and the JSON. The root's data-state is still, busy, ready or failed.
(() => {
  const PATIENCE_MS = 30000;
  const short = (value) => String(Number(value.toPrecision(5)));

  // The kernel in its worker. Callers wait for one answer before they ask again.
  class Model {
    constructor(spec) {
      this.spec = spec;
    }

    solve(state, repeats = 1) {
      const { wasm, fields, slots } = this.spec;
      const message = { inputs: Float64Array.from(this.spec.inputs), repeats };
      for (const [name, slot] of Object.entries(slots)) message.inputs[slot] = state[name];
      if (!this.worker) {
        const script = new Blob([`(${rentlabWorker})()`], { type: "text/javascript" });
        this.worker = new Worker(URL.createObjectURL(script));
        Object.assign(message, { wasm, fields });
      }
      return new Promise((resolve) => {
        const answer = (reply) => {
          clearTimeout(timer);
          resolve(reply);
        };
        const abandon = (error) => {
          this.worker.terminate();
          this.worker = undefined;
          answer({ error });
        };
        const timer = setTimeout(() => abandon("it took too long"), PATIENCE_MS);
        this.worker.onmessage = ({ data }) => answer(data);
        this.worker.onerror = () => abandon("this browser could not start it");
        this.worker.postMessage(message);
      });
    }
  }

  class Explorer {
    constructor(root) {
      this.root = root;
      this.spec = JSON.parse(this.find("script").textContent);
      this.model = new Model(this.spec);
      this.inputs = [...root.querySelectorAll("input, select")];
      this.readouts = [...root.querySelectorAll("dd")];
      this.baselines = this.readouts.map((cell) => cell.textContent);
      this.plots = [...root.querySelectorAll(".explorer-plot")];
      for (const input of this.inputs) {
        input.addEventListener("input", () => this.set({ [input.name]: Number(input.value) }));
      }
      for (const button of root.querySelectorAll("[data-preset]")) {
        button.addEventListener("click", () => this.set(this.spec.presets[button.dataset.preset]));
      }
      this.find("[data-reset]").addEventListener("click", () => this.set(this.spec.defaults));
      this.find("[data-download]").addEventListener("click", () => this.download());
      const redraw = () => root.dataset.state === "ready" && root.offsetWidth && this.draw();
      new MutationObserver(redraw).observe(document.documentElement, {
        attributeFilter: ["data-theme"],
      });
      new ResizeObserver(() => requestAnimationFrame(redraw)).observe(this.find(".explorer-title"));
      const { state, problems } = this.readLink();
      this.set(state);
      this.find(".explorer-notice").textContent = problems.join(" ");
    }

    find(selector) {
      return this.root.querySelector(selector);
    }

    // The state lives here and not in the sliders, which would round it to their steps.
    set(changes) {
      this.state = { ...this.state, ...changes };
      this.find(".explorer-notice").textContent = "";
      for (const input of this.inputs) {
        const value = this.state[input.name];
        if (input.type === "range") {
          input.value = value;
          input.previousElementSibling.textContent = short(value);
          input.setAttribute("aria-valuetext", short(value));
        } else {
          input.selectedIndex = [...input.options].findIndex((o) => Number(o.value) === value);
        }
      }
      clearTimeout(this.linkTimer); // browsers limit how often a page may rewrite its address
      this.linkTimer = setTimeout(() => this.writeLink(), 120);
      if (this.root.dataset.state !== "busy") this.update();
    }

    // Settings that arrive during a solve are skipped, except for the last.
    async update() {
      this.root.dataset.state = "busy";
      let solved, reason;
      while (solved !== this.state) {
        solved = this.state;
        try {
          const { values, error } = await this.model.solve(solved);
          if (error) throw new Error(error);
          const { status, ...outputs } = values;
          reason = status ? (this.spec.failures[status] ?? `No solution (status ${status}).`) : "";
          this.shown = reason ? undefined : { inputs: solved, outputs };
          if (!reason) await this.draw();
        } catch (error) {
          reason = `The model could not be solved at these settings: ${error.message}.`;
          this.shown = undefined;
        }
        this.report(reason);
      }
      this.root.dataset.state = reason ? "failed" : "ready";
    }

    draw() {
      const { color, fontFamily } = getComputedStyle(this.root);
      const clear = "rgba(0,0,0,0)";
      const config = { displayModeBar: false, typesetMath: false };
      const drawn = this.spec.figures.map(({ data, layout, bindings }, index) => {
        const traces = structuredClone(data);
        for (const [trace, attribute, field] of bindings) {
          const [first, second] = attribute.split(".");
          const values = [].concat(this.shown.outputs[field]);
          if (second) traces[trace][first][second] = values;
          else traces[trace][first] = values;
        }
        const themed = { ...structuredClone(layout), paper_bgcolor: clear, plot_bgcolor: clear };
        Object.assign(themed.font, { color, family: fontFamily });
        themed.width = this.plots[index].clientWidth || undefined;
        return Plotly.react(this.plots[index], traces, themed, config);
      });
      return Promise.all(drawn);
    }

    report(reason) {
      this.root.classList.toggle("explorer-unsolved", Boolean(reason));
      this.find(".explorer-message").textContent = reason;
      this.find("[data-download]").disabled = Boolean(reason);
      this.readouts.forEach((cell, index) => {
        const { field, digits, unit, names } = this.spec.readouts[index];
        const value = this.shown?.outputs[field];
        const format = { minimumFractionDigits: digits, maximumFractionDigits: digits };
        if (reason) cell.textContent = "–";
        else if (!Number.isFinite(value)) cell.textContent = "none";
        else if (names.length) cell.textContent = names[value];
        else cell.textContent = (+value.toFixed(digits) + 0).toLocaleString("en", format) + unit;
        cell.dataset.was = cell.textContent === this.baselines[index] ? "" : this.baselines[index];
      });
    }

    readLink() {
      const state = { ...this.spec.defaults };
      const problems = [];
      const prefix = `${this.spec.name}.`;
      for (const [key, text] of new URLSearchParams(location.search)) {
        if (!key.startsWith(prefix)) continue;
        const input = this.inputs.find(({ name }) => prefix + name === key);
        if (!input) {
          problems.push("The link names a setting that this explorer lacks; it was ignored.");
          continue;
        }
        const label = `The link's value for “${input.labels[0].textContent}”`;
        const value = text.trim() ? Number(text) : NaN;
        const offered = [...(input.options ?? [])].some((o) => Number(o.value) === value);
        if (input.type === "range" ? !Number.isFinite(value) : !offered) {
          problems.push(`${label} could not be read, so the default is shown.`);
          continue;
        }
        const allowed = offered ? value : Math.min(Math.max(value, +input.min), +input.max);
        if (allowed !== value) problems.push(`${label} is out of range, so ${allowed} is shown.`);
        state[input.name] = allowed;
      }
      return { state, problems };
    }

    writeLink() {
      const url = new URL(location.href);
      const prefix = `${this.spec.name}.`;
      for (const key of [...url.searchParams.keys()]) {
        if (key.startsWith(prefix)) url.searchParams.delete(key);
      }
      for (const [name, value] of Object.entries(this.state)) {
        if (value !== this.spec.defaults[name]) url.searchParams.set(prefix + name, value);
      }
      if (url.href !== location.href) history.replaceState(history.state, "", url);
    }

    download() {
      const lines = ["kind,name,row,column,value"];
      const add = (kind, name, value, index) => {
        if (Array.isArray(value)) value.forEach((v, i) => add(kind, name, v, [...index, i]));
        else lines.push([kind, name, index[0], index[1], Number.isNaN(value) ? "" : value].join());
      };
      for (const [name, value] of Object.entries(this.shown.inputs)) add("input", name, value, []);
      for (const [name, value] of Object.entries(this.shown.outputs)) add("output", name, value, []);
      const link = document.createElement("a");
      link.href = URL.createObjectURL(new Blob([`${lines.join("\n")}\n`], { type: "text/csv" }));
      link.download = `${this.spec.name}.csv`;
      link.click();
    }
  }

  // Without WebAssembly or the plotting script, the still figures stay.
  if (window.WebAssembly && window.Worker && window.Plotly) {
    for (const root of document.querySelectorAll(".explorer")) root.explorer = new Explorer(root);
  }
})();
