/** Carries out a message once, together with its entry in the log. */
import type { Actor } from '../../access/audit.js';
import { announceCorrection } from '../../archive/corrections/patients.js';
import type { Context } from '../../context.js';
import type { Db } from '../../db/schema.js';
import type { Instruction, Warn } from './instruction.js';
import { answerToResent, logMessage, type Arrival } from './log.js';
import { applyOrders } from './orders.js';
import { replacePatient, updatePatient } from './patients.js';

export interface Understood {
  instructions: Instruction[];
  warnings: string[];
  /** What to answer if it succeeds. */
  answer: string;
}

/** Resolves with the answer once the change is durable. If any instruction fails, none has happened. */
export async function applyMessage(
  ctx: Context,
  arrival: Arrival,
  { instructions, warnings, answer }: Understood,
): Promise<string> {
  const actor = { name: `${arrival.device} (HL7)`, address: arrival.host };
  const earlier = await ctx.db.transaction().execute(async (db) => {
    const resent = await answerToResent(db, arrival);
    if (resent !== undefined) return resent;
    const [done, all] = [[] as string[], new Set(warnings)];
    for (const instruction of instructions)
      done.push(...(await carryOut(db, actor, instruction, (text) => all.add(text))));
    await logMessage(db, arrival, { outcome: 'accepted', detail: done.join('. '), warnings: [...all], answer });
    return undefined;
  });
  ctx.changes.announce('hl7');
  if (earlier !== undefined) return earlier;
  if (instructions.some(({ kind }) => kind !== 'orders')) announceCorrection(ctx);
  for (const topic of ['schedule', 'patients'] as const) ctx.changes.announce(topic);
  return answer;
}

async function carryOut(db: Db, actor: Actor, instruction: Instruction, warn: Warn): Promise<string[]> {
  if (instruction.kind === 'orders')
    return applyOrders({ db, actor, patient: instruction.patient, warn }, instruction.requests);
  if (instruction.kind === 'update-patient') return [await updatePatient(db, actor, instruction.patient)];
  return [await replacePatient(db, actor, instruction)];
}
