import { exportDataset } from '../archive/export.js';
import type { Instance } from '../archive/instances.js';
import { syntaxOf } from '../archive/stored-file.js';
import type { Context } from '../context.js';
import type { Outgoing } from '../dimse/scu/store.js';

export type OutgoingInstance = Instance & Outgoing;

export function outgoing(ctx: Context, instance: Instance): OutgoingInstance {
  return { ...instance, syntax: syntaxOf(instance), read: (syntax) => exportDataset(ctx, instance, syntax) };
}
