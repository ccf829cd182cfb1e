export interface Progress {
  show(text: string): void;
  /** Removes the line, so that something else can be printed. */
  clear(): void;
}

const REDRAW_MS = 100;

/** One line on standard error that rewrites itself. It prints nothing unless that is a terminal. */
export function createProgress(): Progress {
  let drawnAt = 0;
  const draw = (text: string): void => void (process.stderr.isTTY && process.stderr.write(`\r\x1b[K${text}`));
  return {
    show(text) {
      if (Date.now() - drawnAt < REDRAW_MS) return;
      drawnAt = Date.now();
      draw(text);
    },
    clear: () => draw(''),
  };
}
