import { useLayoutEffect, useRef, useState } from "preact/hooks";
import { reconnections } from "../state/load";
import { appliedTheme } from "../state/preferences";
import { freshContext } from "../ui/canvas";
import { useSize } from "../ui/size";
import { Problem } from "../ui/states";
import { aim, pan, turn, VIEWS, zoom } from "./camera";
import { paintAxes, paintLabels } from "./overlay";
import { render } from "./render";
import type { Scene } from "./shapes";

/** Runs one piece of work at a time. Of those that arrive meanwhile, only the last is run. */
function oneAtATime() {
  let next: (() => Promise<void>) | undefined;
  let isBusy = false;
  return async (work: () => Promise<void>) => {
    next = work;
    if (isBusy) return;
    isBusy = true;
    for (let now; (now = next); await now()) next = undefined;
    isBusy = false;
  };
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
  const [schedule] = useState(oneAtATime);
  const [renderer, setRenderer] = useState<"webgl" | "2d">();
  const [error, setError] = useState<Error>();
  const [view, setView] = useState(VIEWS["3D"]);
  const [isClose, setClose] = useState(false);

  useLayoutEffect(() => {
    if (!size.width || !size.height) return;
    void schedule(async () => {
      solid.current?.setAttribute("aria-busy", "true");
      try {
        const camera = aim(view, (isClose && scene.closeUp) || scene.extent, size);
        const picture = await render(scene.shapes, camera);
        if (!solid.current || !overlay.current) return picture.image.close();
        solid.current.getContext("bitmaprenderer")!.transferFromImageBitmap(picture.image);
        const context = freshContext(overlay.current, size);
        paintLabels(context, scene.labels, camera);
        paintAxes(context, camera);
        setRenderer(picture.renderer);
        setError(undefined);
      } catch (failure) {
        setError(failure as Error);
      }
      solid.current?.removeAttribute("aria-busy");
    });
  }, [scene, view, isClose, size, appliedTheme.value, reconnections.value]);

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
    <div class="viewport" data-renderer={renderer}>
      <canvas ref={solid} />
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
      <Problem error={error} />
      <small>
        {[scene.caption, renderer === "2d" && "2D drawing: WebGL is not available"].filter(Boolean).join("\n")}
      </small>
    </div>
  );
}
