// The camera decides which part of a picture is visible in its frame. The canvas is never scaled.
// Zooming lays the network out again on a larger sheet, so text keeps its size and more labels fit.

const MOST_ZOOM = 128;
const ROOMY_LAYER = 110; // Once layers are this many pixels apart, zooming only widens them.

class Camera {
  constructor(frame, network) {
    Object.assign(this, { frame, network, zoom: 1, corner: { x: 0, y: 0 } });
  }

  // Changes the zoom. When the picture is next drawn, the frame's point (x, y) stays in place.
  zoomBy(factor, x, y) {
    this.zoom = clamp(this.zoom * factor, 1, MOST_ZOOM);
    this.anchor = { x, y };
  }

  // Returns the width and height of the entire picture at the current zoom.
  sheet(layers, downward) {
    const [width, height] = [this.frame.clientWidth, this.frame.clientHeight];
    const along = clamp((ROOMY_LAYER * layers) / (downward ? height : width), 1, this.zoom);
    return downward ? [width * this.zoom, height * along] : [width * along, height * this.zoom];
  }

  // Keeps the visible part within a sheet of this size, and resizes the canvas to fit the frame.
  aim({ width, height }) {
    const [across, down] = [this.frame.clientWidth, this.frame.clientHeight];
    if (this.canvasSize !== `${across} ${down}`) this.network.setSize(`${across}px`, `${down}px`);
    this.canvasSize = `${across} ${down}`;
    let { x, y } = this.corner;
    if (this.anchor) {
      x = ((x + this.anchor.x) * width) / this.size.width - this.anchor.x;
      y = ((y + this.anchor.y) * height) / this.size.height - this.anchor.y;
    }
    this.corner = { x: clamp(x, 0, width - across), y: clamp(y, 0, height - down) };
    Object.assign(this, { size: { width, height }, anchor: null });
    const position = { x: this.corner.x + across / 2, y: this.corner.y + down / 2 };
    this.network.moveTo({ position, scale: 1 });
    this.frame.classList.toggle("vn-zoomed", this.zoom > 1);
  }

  drag(x, y) {
    this.corner = { x: this.corner.x - x, y: this.corner.y - y };
    this.aim(this.size);
  }
}
