import { expect, onTestFinished, test, vi } from 'vitest';
import { startTestServer } from '../support/server.js';
import { addUser, signedIn } from '../support/visitor.js';

const server = await startTestServer();

function follow(response: Response) {
  const reader = response.body!.pipeThrough(new TextDecoderStream()).getReader();
  onTestFinished(() => reader.cancel());
  return { next: async () => (await reader.read()).value, close: () => reader.cancel() };
}

test('a change reaches an open stream', async () => {
  const response = await server.fetch('/api/events', {}, 'viewer');
  expect(response.headers.get('content-type')).toBe('text/event-stream');
  const stream = follow(response);
  expect(await stream.next()).toBe(': connected\n\n');
  server.ctx.changes.announce('studies');
  expect(await stream.next()).toBe('data: studies\n\n');
});

test('a client that leaves is unsubscribed', async () => {
  const unsubscribe = vi.fn();
  vi.spyOn(server.ctx.changes, 'subscribe').mockReturnValueOnce(unsubscribe);
  const stream = follow(await server.fetch('/api/events'));
  expect(unsubscribe).not.toHaveBeenCalled();
  await stream.close();
  await expect.poll(() => unsubscribe).toHaveBeenCalledOnce();
});

test('heartbeats come while the session lasts, and then the stream ends', async () => {
  await addUser(server.ctx, 'Marie');
  const marie = await signedIn(server.url, 'Marie');
  vi.useFakeTimers({ toFake: ['setInterval', 'clearInterval'] });
  onTestFinished(() => void vi.useRealTimers());
  const stream = follow(await marie.call('GET', '/events'));
  await stream.next();

  vi.advanceTimersByTime(20_000);
  expect(await stream.next()).toBe(': heartbeat\n\n');
  await marie.call('DELETE', '/session');
  vi.advanceTimersByTime(20_000);
  expect(await stream.next()).toBeUndefined();
});
