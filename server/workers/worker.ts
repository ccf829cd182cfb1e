/** The entry of a worker thread. */
import { move, transferableSymbol, valueSymbol } from 'piscina';
import { Fault } from '../errors.js';
import { pack, type Reply, type Request } from './messages.js';
import { TASK_LOADERS } from './tasks.js';

export default async function handle(request: Request): Promise<unknown> {
  const { value, transferList } = pack(await perform(request));
  const transferable = { [transferableSymbol]: transferList, [valueSymbol]: value };
  return move(transferable);
}

async function perform({ task, input }: Request): Promise<Reply> {
  try {
    const run = await TASK_LOADERS[task]();
    return { output: await run(input as never) };
  } catch (error) {
    if (!(error instanceof Fault)) throw error;
    return { fault: { code: error.code, message: error.message, field: error.field } };
  }
}
