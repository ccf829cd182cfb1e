import { onTestFinished, vi } from 'vitest';

/** Moves the date on for the rest of a test, for the test's own server too. Timers keep their real pace. */
export function skipMinutes(minutes: number): void {
  vi.setSystemTime(Date.now() + minutes * 60_000);
  onTestFinished(() => void vi.useRealTimers());
}
