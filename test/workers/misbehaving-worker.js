// A worker whose input says what to do in place of a task.
export default async function handle({ input }) {
  if (input === 'exit') process.exit(1);
  if (input === 'kill its process') process.kill(process.pid, 'SIGKILL');
  if (input === 'throw') throw new TypeError('A bug');
  if (input === 'throw later') await new Promise(() => process.nextTick(() => JSON.parse('{')));
  while (input === 'spin');
  return { output: process.pid };
}
