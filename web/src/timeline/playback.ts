import { useEffect, useState } from "preact/hooks";

/** A clock that runs from 0 to `end` at some speed, and can be set. */
export function usePlayback(end: number) {
  const [time, setTime] = useState(0);
  const [speed, setSpeed] = useState("5");
  const [isOn, setOn] = useState(false);
  const isPlaying = isOn && time < end;
  useEffect(() => {
    if (!isPlaying) return;
    let last = performance.now();
    let frame = requestAnimationFrame(function advance() {
      const elapsed = (performance.now() - last) / 1000;
      last = performance.now();
      setTime((old) => Math.min(end, old + elapsed * Number(speed)));
      frame = requestAnimationFrame(advance);
    });
    return () => cancelAnimationFrame(frame);
  }, [isPlaying, speed, end]);
  function seek(to: number) {
    setOn(false);
    setTime(Math.max(0, Math.min(end, to)));
  }
  function toggle() {
    if (time >= end) setTime(0);
    setOn(!isPlaying);
  }
  return { time, speed, setSpeed, isPlaying, seek, toggle };
}
