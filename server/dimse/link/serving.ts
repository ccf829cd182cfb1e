/** The peer's requests that are being dealt with on one association. */

interface Turn {
  messageId: number;
  cancel: AbortController;
  answered: Promise<void>;
}

/**
 * A request has its turn until its final response. Its handler may go on after that, to send a commitment report on
 * the same association, and must not hold up the next request: the answer that it awaits may be queued behind it.
 */
export class Serving {
  private turn: Turn | undefined;
  private readonly running = new Map<AbortController, Promise<void>>();

  get isBusy(): boolean {
    return this.running.size > 0;
  }

  /** `handle` calls `answered` once the final response has gone, and never fails. */
  start(messageId: number, handle: (signal: AbortSignal, answered: () => void) => Promise<void>): void {
    const cancel = new AbortController();
    const answered = new Promise<void>((resolve) => {
      const endTurn = (): void => {
        if (this.turn?.cancel === cancel) this.turn = undefined;
        resolve();
      };
      const done = Promise.resolve().then(() => handle(cancel.signal, endTurn));
      this.running.set(
        cancel,
        done.finally(() => (this.running.delete(cancel), endTurn())),
      );
    });
    this.turn = { messageId, cancel, answered };
  }

  async whenAnswered(): Promise<void> {
    await this.turn?.answered;
  }

  async whenDone(): Promise<void> {
    await Promise.all(this.running.values());
  }

  cancel(messageId: number): void {
    if (this.turn?.messageId === messageId) this.turn.cancel.abort();
  }

  cancelAll(): void {
    for (const cancel of this.running.keys()) cancel.abort();
  }
}
