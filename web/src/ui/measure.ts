// Hooks for what depends on an element's size: canvases and long lists.

import type { RefObject } from "preact";
import { useLayoutEffect, useRef, useState } from "preact/hooks";
import { printing } from "../state/preferences";

export interface Size {
  width: number;
  height: number;
}

export function useSize(element: RefObject<HTMLElement | null>): Size {
  const [size, setSize] = useState({ width: 0, height: 0 });
  useLayoutEffect(() => {
    const target = element.current!;
    const observer = new ResizeObserver(() => setSize({ width: target.clientWidth, height: target.clientHeight }));
    observer.observe(target);
    return () => observer.disconnect();
  }, [element]);
  return size;
}

/** Clears a canvas and gives its context, in CSS pixels at the screen's own resolution. */
export function freshContext(canvas: HTMLCanvasElement, { width, height }: Size): CanvasRenderingContext2D {
  canvas.width = width * devicePixelRatio;
  canvas.height = height * devicePixelRatio;
  const context = canvas.getContext("2d")!;
  context.scale(devicePixelRatio, devicePixelRatio);
  context.font = canvasFont();
  context.textBaseline = "middle";
  return context;
}

export function canvasFont(weight = 500): string {
  return `${weight} 12px Inter, system-ui, sans-serif`;
}

const SPARE_ROWS = 12;

/** Which of `total` rows of equal height to render in a scrolling box, and the empty space around them. */
export function useWindow(total: number, rowHeight: number) {
  const box = useRef<HTMLDivElement>(null);
  const { height } = useSize(box);
  const [top, setTop] = useState(0);
  const shown = Math.ceil(height / rowHeight) + 2 * SPARE_ROWS;
  const first = printing.value ? 0 : Math.max(0, Math.min(top - SPARE_ROWS, total - shown));
  const last = printing.value ? total : Math.min(total, first + shown);
  return {
    box,
    first,
    last,
    above: `${first * rowHeight}px`,
    below: `${(total - last) * rowHeight}px`,
    onScroll: () => setTop(Math.floor(box.current!.scrollTop / rowHeight)),
  };
}
