import type { RefObject } from "preact";
import { useEffect, useRef, useState } from "preact/hooks";
import { appliedTheme } from "../state/preferences";
import { freshContext, useSize } from "../ui/measure";
import { aim, VIEWS, type View } from "./camera";
import { paintAxes, paintLabels, paintShapes } from "./flat";
import type { Scene } from "./shapes";
import type { WebGlPainter } from "./webgl";

/** Loads three.js on first use. Gives "flat" where WebGL is missing or has been lost. */
function usePainter(canvas: RefObject<HTMLCanvasElement | null>) {
  const [painter, setPainter] = useState<WebGlPainter | "flat">();
  useEffect(() => {
    const element = canvas.current!;
    const context = element.getContext("webgl2", { antialias: true });
    if (!context) return setPainter("flat");
    element.addEventListener("webglcontextlost", () => setPainter("flat"));
    const loading = import("./webgl").then(({ WebGlPainter }) => new WebGlPainter(element, context));
    loading.then(setPainter, () => setPainter("flat"));
    return () => void loading.then((loaded) => loaded.dispose()).catch(() => {});
  }, [canvas]);
  return painter;
}

function turn(view: View, right: number, down: number): View {
  return { ...view, yaw: view.yaw - right * 0.4, pitch: Math.max(-90, Math.min(90, view.pitch + down * 0.4)) };
}

function pan(view: View, right: number, down: number): View {
  return { ...view, panX: view.panX + right, panY: view.panY + down };
}

function zoom(view: View, by: number): View {
  const factor = Math.max(0.2, Math.min(200, view.zoom * by)) / view.zoom;
  return { ...view, zoom: view.zoom * factor, panX: view.panX * factor, panY: view.panY * factor };
}

const ARROWS: Record<string, [number, number]> = {
  ArrowLeft: [-20, 0],
  ArrowRight: [20, 0],
  ArrowUp: [0, -20],
  ArrowDown: [0, 20],
};
const ZOOM_KEYS: Record<string, number> = { "+": 1.25, "=": 1.25, "-": 0.8 };

/** A 3D picture that can be turned, moved and zoomed by pointer or keyboard. It draws only when something changes. */
export function Viewport({ scene, name }: { scene: Scene; name: string }) {
  const solid = useRef<HTMLCanvasElement>(null);
  const overlay = useRef<HTMLCanvasElement>(null);
  const size = useSize(overlay);
  const painter = usePainter(solid);
  const [view, setView] = useState(VIEWS["3D"]);
  const [isClose, setClose] = useState(false);

  useEffect(() => {
    if (!painter || !size.width || !overlay.current) return;
    const camera = aim(view, (isClose && scene.closeUp) || scene.extent, size);
    const shapes = scene.shapes.filter((shape) => !("points" in shape) || shape.points.length > 0);
    const context = freshContext(overlay.current, size);
    if (painter === "flat") paintShapes(context, shapes, camera);
    else painter.paint(shapes, camera);
    paintLabels(context, scene.labels, camera);
    paintAxes(context, camera);
  }, [painter, scene, view, isClose, size, appliedTheme.value]);

  function onPointerMove({ buttons, shiftKey, movementX, movementY }: PointerEvent) {
    if (buttons) setView((old) => (buttons === 1 && !shiftKey ? turn : pan)(old, movementX, movementY));
  }
  function onWheel(event: WheelEvent) {
    event.preventDefault();
    setView((old) => zoom(old, event.deltaY < 0 ? 1.15 : 1 / 1.15));
  }
  function onKeyDown(event: KeyboardEvent) {
    const [arrow, by] = [ARROWS[event.key], ZOOM_KEYS[event.key]];
    if (event.ctrlKey || event.metaKey || event.altKey || !(arrow || by)) return;
    event.preventDefault();
    setView(arrow ? (event.shiftKey ? pan : turn)(view, ...arrow) : zoom(view, by!));
  }

  return (
    <div class="viewport" data-renderer={painter && (painter === "flat" ? "2d" : "webgl")}>
      <canvas ref={solid} hidden={painter === "flat"} />
      <canvas
        ref={overlay}
        tabIndex={0}
        aria-label={`${name}. Arrow keys turn it, with Shift they move it; plus and minus zoom.`}
        onPointerDown={(event) => event.currentTarget.setPointerCapture(event.pointerId)}
        onPointerMove={onPointerMove}
        onWheel={onWheel}
        onKeyDown={onKeyDown}
        onContextMenu={(event) => event.preventDefault()}
      />
      <fieldset class="segments" aria-label="Point of view">
        {Object.entries(VIEWS).map(([caption, preset]) => (
          <button key={caption} aria-pressed={view === preset} onClick={() => setView(preset)}>
            {caption}
          </button>
        ))}
        {scene.closeUp && (
          <button aria-pressed={isClose} onClick={() => setClose(!isClose)}>
            Close-up
          </button>
        )}
        <button aria-label="Zoom out" onClick={() => setView(zoom(view, 0.8))}>
          −
        </button>
        <button aria-label="Zoom in" onClick={() => setView(zoom(view, 1.25))}>
          +
        </button>
      </fieldset>
      {painter === "flat" && <small>2D drawing: WebGL is not available</small>}
    </div>
  );
}
