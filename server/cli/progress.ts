export interface Progress {
  show(text: string): void;
  /** Removes the line, so that something else can be printed. */
  clear(): void;
}

const REDRAW_MS = 100;

/** One line on standard error that rewrites itself. It prints nothing unless that is a terminal. */
export function createProgress(): Progress {
  let waiting: string | undefined;
  let pause: NodeJS.Timeout | undefined;
  const draw = (text: string): void => void (process.stderr.isTTY && process.stderr.write(`\r\x1b[K${text}`));
  // The latest text is always drawn in the end: the step that it names may be the long one.
  function redraw(): void {
    pause = undefined;
    if (waiting === undefined) return;
    draw(waiting);
    waiting = undefined;
    pause = setTimeout(redraw, REDRAW_MS).unref();
  }
  return {
    show(text) {
      waiting = text;
      if (!pause) redraw();
    },
    clear() {
      clearTimeout(pause);
      waiting = pause = undefined;
      draw('');
    },
  };
}
