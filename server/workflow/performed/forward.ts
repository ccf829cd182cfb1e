/** Passing the messages of performed steps on, as they came and in the order that they came. */
import { z } from 'zod';
import { audit, type Actor } from '../../access/audit.js';
import type { Context } from '../../context.js';
import type { Db } from '../../db/schema.js';
import { IMPLICIT_LITTLE, findSyntax } from '../../dicom/tables/transfer-syntaxes.js';
import { sendPerformedStep } from '../../dimse/scu/performed-step.js';
import type { Job } from '../../jobs/job.js';
import { enqueue } from '../../jobs/queue.js';
import { requirePeer } from '../peers.js';

const Payload = z.object({ messageId: z.number() });

export interface Forwarded {
  messageId: number;
  performedId: number;
  sender: Actor;
  studyUid: string;
  patientId: string;
}

export async function queueForwarding(db: Db, message: Forwarded, deviceIds: number[]): Promise<void> {
  if (deviceIds.length === 0) return;
  const { messageId, performedId, sender, studyUid, patientId } = message;
  const devices = await db
    .selectFrom('devices')
    .select(['id', 'name_key as aeTitle'])
    .where('id', 'in', deviceIds)
    .where('name_key', '!=', sender.name)
    .execute();
  for (const device of devices) {
    const key = `mpps ${performedId} to ${device.id}`;
    await enqueue(db, {
      kind: 'mpps',
      ordered: true,
      key,
      device,
      study: { studyUid },
      payload: { messageId },
      total: 1,
      startedBy: sender.name,
    });
    await audit(db, sender, {
      action: 'exported',
      detail: `Performed step queued for ${device.aeTitle}`,
      patientId,
      studyUid,
    });
  }
}

export async function runForward(ctx: Context, job: Job): Promise<string> {
  const device = await requirePeer(ctx.db, job.deviceId, true);
  const { uid, operation, transfer_syntax, data } = await ctx.db
    .selectFrom('performed_messages')
    .innerJoin('performed_steps', 'performed_steps.id', 'performed_messages.performed_ref')
    .select(['uid', 'operation', 'transfer_syntax', 'data'])
    .where('performed_messages.id', '=', Payload.parse(job.payload).messageId)
    .executeTakeFirstOrThrow();
  const message = {
    uid,
    operation,
    syntax: findSyntax(transfer_syntax) ?? IMPLICIT_LITTLE,
    bytes: Buffer.from(data, 'base64'),
  };
  const outcome = await sendPerformedStep(ctx, device, message, job.signal);
  job.progress({ done: 1 });
  return `${operation}: ${outcome}`;
}
