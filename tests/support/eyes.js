// Watches what is really written on each canvas, and judges it without asking the layout.
(() => {
  const SMALLEST_TEXT = 11;
  const written = new WeakMap();
  const { fillText, clearRect } = CanvasRenderingContext2D.prototype;

  CanvasRenderingContext2D.prototype.clearRect = function (...place) {
    written.set(this.canvas, []);
    return clearRect.apply(this, place);
  };

  CanvasRenderingContext2D.prototype.fillText = function (text, x, y) {
    const ink = this.measureText(text);
    const matrix = this.getTransform().preMultiplySelf(new DOMMatrix().scale(1 / devicePixelRatio));
    const first = matrix.transformPoint({
      x: x - ink.actualBoundingBoxLeft,
      y: y - ink.actualBoundingBoxAscent,
    });
    const last = matrix.transformPoint({
      x: x + ink.actualBoundingBoxRight,
      y: y + ink.actualBoundingBoxDescent,
    });
    const size = Number(this.font.match(/([\d.]+)px/)[1]) * matrix.d;
    if (text.trim())
      written
        .get(this.canvas)
        ?.push({ text, size, left: first.x, top: first.y, right: last.x, bottom: last.y });
    return fillText.call(this, text, x, y);
  };

  function textFaults(texts) {
    const faults = texts
      .filter((each) => each.size < SMALLEST_TEXT)
      .map((each) => `too small: ${each.text}`);
    texts.forEach((a, k) => {
      for (const b of texts.slice(k + 1)) {
        const apart =
          a.right <= b.left || b.right <= a.left || a.bottom <= b.top || b.bottom <= a.top;
        if (!apart) faults.push(`overlap: ${a.text} and ${b.text}`);
      }
    });
    return faults;
  }

  // The longer side of the box around all ink. One speck would make it small.
  function inkSpan(canvas) {
    const { data, width, height } = canvas
      .getContext("2d")
      .getImageData(0, 0, canvas.width, canvas.height);
    let [left, top, right, bottom] = [width, height, 0, 0];
    for (let y = 0; y < height; y += 2) {
      for (let x = 0; x < width; x += 2) {
        if (!data[4 * (y * width + x) + 3]) continue;
        [left, top, right, bottom] = [
          Math.min(left, x),
          Math.min(top, y),
          Math.max(right, x),
          Math.max(bottom, y),
        ];
      }
    }
    return Math.max(right - left, bottom - top) / devicePixelRatio;
  }

  function pictureFaults(picture, viewer) {
    const canvas = picture.frame.querySelector("canvas");
    const frame = canvas.getBoundingClientRect();
    const inside = (x, y) => x >= 0 && y >= 0 && x <= frame.width && y <= frame.height;
    const texts = written.get(canvas) ?? [];
    const faults = textFaults(texts);
    if (!texts.length || inkSpan(canvas) < 100) faults.push("the canvas is all but empty");
    for (const each of texts) {
      if (!inside(each.left, each.top) || !inside(each.right, each.bottom))
        faults.push(`cut off: ${each.text}`);
    }
    const looks = picture.pane.nodes.map((node) => [
      node.id,
      node.looks.findLast(([from]) => from <= viewer.player.step)[1],
    ]);
    const terminals = looks.filter(([, look]) => look.value && !look.hidden);
    if (!terminals.length && !viewer.player.steps.length) faults.push("there are no terminals");
    for (const [id] of terminals) {
      const { x, y } = picture.network.canvasToDOM(picture.network.getPosition(id));
      const onScreen = innerWidth < 640 || frame.top + y + scrollY <= innerHeight;
      if (!inside(x, y) || !onScreen) faults.push(`terminal ${id} is out of view`);
    }
    const values = new Set(terminals.map(([, look]) => look.value));
    const shown = [...values].filter((value) =>
      texts.some((each) => ` ${each.text}`.endsWith(` ${value}`)),
    );
    if (shown.length < Math.min(values.size, 4))
      faults.push(`only ${shown.length} of ${values.size} values are written`);
    return faults;
  }

  function curveFaults(svg) {
    return textFaults(
      [...svg.querySelectorAll("text")].map((element) => {
        const { left, top, right, bottom } = element.getBoundingClientRect();
        return {
          text: element.textContent,
          size: parseFloat(getComputedStyle(element).fontSize),
          left,
          top,
          right,
          bottom,
        };
      }),
    );
  }

  window.eyes = {
    faults: () => [
      ...[...document.querySelectorAll(".vn")].flatMap(({ viewer }) =>
        viewer.pictures.flatMap((each) => pictureFaults(each, viewer)),
      ),
      ...[...document.querySelectorAll(".vn-curve svg")].flatMap(curveFaults),
    ],
  };
})();
