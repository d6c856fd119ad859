// Numbers and times as people read them. Lengths follow the chosen unit.

import type { Diagnostic } from "../api/record";
import { lengthUnit } from "./preferences";

const MM_PER_INCH = 25.4;
const NOTHING = "–";

type Maybe = number | null | undefined;

/** How to show the values of one characteristic. */
export interface Scale {
  unit: string;
  digits: number;
  /** Shown units per millimetre or degree. */
  factor: number;
}

/** What says whether a value is a length, an angle or a plain number. */
interface Quantity {
  angular?: boolean;
  qualifiers?: string[];
}

export function scaleOf({ angular, qualifiers }: Quantity = {}): Scale {
  if (qualifiers?.includes("NUMBER")) return { unit: "", digits: 4, factor: 1 };
  if (angular) return { unit: "°", digits: 4, factor: 1 };
  return lengthUnit.value === "in"
    ? { unit: "in", digits: 5, factor: 1 / MM_PER_INCH }
    : { unit: "mm", digits: 4, factor: 1 };
}

export function fixed(value: Maybe, digits: number): string {
  if (value == null) return NOTHING;
  const text = Math.abs(value).toFixed(digits);
  return value < 0 && Number(text) !== 0 ? `−${text}` : text;
}

export function quantity(value: Maybe, scale = scaleOf()): string {
  return fixed(value == null ? value : value * scale.factor, scale.digits);
}

export function signed(value: Maybe, scale = scaleOf()): string {
  const text = quantity(value, scale);
  return Number(text) > 0 ? `+${text}` : text;
}

export function withUnit(value: Maybe, scale = scaleOf()): string {
  return value == null ? NOTHING : `${quantity(value, scale)}${scale.unit === "°" ? "" : " "}${scale.unit}`;
}

/** A place in the cell, where a tenth of a millimetre is fine enough. */
export function coarse(): Scale {
  const scale = scaleOf();
  return { ...scale, digits: scale.digits - 3 };
}

/** An expression's value. Numbers are cut to six decimals, but one that is not zero never shows as zero. */
export function valueText(value: unknown): string {
  if (Array.isArray(value)) return `[${value.map(valueText).join(", ")}]`;
  if (typeof value !== "number") return JSON.stringify(value);
  return String(Number(value.toFixed(6)) || Number(value.toPrecision(2)));
}

export function percent(share: Maybe, digits = 0): string {
  return share == null ? NOTHING : `${fixed(share * 100, digits)}%`;
}

export function count(value: number, noun?: string): string {
  const number = value.toLocaleString("en");
  return noun ? `${number} ${noun}${value === 1 ? "" : "s"}` : number;
}

export function duration(seconds: Maybe): string {
  if (seconds == null) return NOTHING;
  if (seconds < 59.95) return `${seconds.toFixed(1)} s`;
  const whole = Math.round(seconds);
  const minutes = Math.floor(whole / 60);
  return minutes < 60 ? `${minutes} min ${whole % 60} s` : `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
}

/** A moment of a job as a stopwatch shows it, such as `1:05.2` or `2:00:00`. */
export function stopwatch(seconds: number, digits: number): string {
  const rounded = Number(seconds.toFixed(digits));
  const [hours, minutes] = [Math.floor(rounded / 3600), Math.floor(rounded / 60) % 60];
  const rest = (rounded % 60).toFixed(digits).replace(/^\d(?!\d)/, "0$&");
  return hours > 0 ? `${hours}:${String(minutes).padStart(2, "0")}:${rest}` : `${minutes}:${rest}`;
}

const DATE_TIME = new Intl.DateTimeFormat(undefined, { dateStyle: "medium", timeStyle: "short" });
const DAY = new Intl.DateTimeFormat(undefined, { month: "short", day: "numeric" });

export function dateTime(time: string | null | undefined): string {
  return time ? DATE_TIME.format(new Date(time)) : NOTHING;
}

export function day(time: string): string {
  return DAY.format(new Date(time));
}

/** Such as `line 12` or `holes.dmi, line 12`. */
export function placeOf({ file, line }: { file?: string | null | undefined; line: Maybe }): string {
  return [file, line && `line ${line}`].filter(Boolean).join(", ");
}

/** A fault's message after its place. The file is named only if it is not the main one. */
export function located({ file, line, message }: Diagnostic, main: string): string {
  if (!line) return message;
  return `${file && file !== main ? placeOf({ file, line }) : `Line ${line}`}: ${message}`;
}

export function capitalized(word: string): string {
  return word.charAt(0).toUpperCase() + word.slice(1);
}
