import type { Channel } from "../host/terminal.ts";

const COLORS = { bold: 1, dim: 2, red: 31, green: 32, yellow: 33 } as const;

/** A colour or weight of text. */
export type Color = keyof typeof COLORS;

/** Makes text fit to be read on a channel: on one line, and coloured where that is wanted. */
export type Style = (text: string, color?: Color) => string;

/** Spells out control characters, with which a file's name could take over a terminal. */
export function escapeControls(text: string): string {
  return text.replace(
    /[\p{Cc}\u202a-\u202e\u2066-\u2069]/gu,
    (control) => {
      const code = control.charCodeAt(0).toString(16);
      if (control === "\n") return "\\n";
      return code.length > 2 ? `\\u${code}` : `\\x${code.padStart(2, "0")}`;
    },
  );
}

/** The style of a channel. */
export function styleOf({ hasColor }: Channel): Style {
  return (text, color) => {
    const safe = escapeControls(text);
    return color && hasColor ? `\x1b[${COLORS[color]}m${safe}\x1b[0m` : safe;
  };
}
