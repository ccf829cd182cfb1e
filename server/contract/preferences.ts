import { z } from 'zod';
import { Uid } from './common.js';
import { AeTitle } from './devices.js';

export const Preferences = z.object({
  /** Storage classes to accept beyond the built-in ones. */
  extraStorageClasses: z
    .array(z.object({ uid: Uid, name: z.string().trim().max(100).default('') }))
    .max(500)
    .default([]),
  /** An object with a known Patient ID but another name or birth date corrects the patient, and raises no conflict. */
  takeLatestDemographics: z.boolean().default(false),
  /** The station of a scheduled step for which neither the order nor the catalogue names one. */
  defaultStation: AeTitle.default('NM'),
  /** Retention drops the files of committed studies, oldest first. Each rule is off while it is null. */
  dropAfterDays: z.number().int().min(1).max(36_500).nullable().default(null),
  dropAboveGb: z.number().positive().max(1e9).nullable().default(null),
  dropBelowFreeGb: z.number().positive().max(1e9).nullable().default(null),
});
export type Preferences = z.infer<typeof Preferences>;

/** Unlike `partial()`, this leaves a preference that is not named alone, and does not put it back to its default. */
export const PreferencesChange = z
  .strictObject(Object.fromEntries(Object.entries(Preferences.shape).map(([name, schema]) => [name, schema.unwrap()])))
  .partial() as z.ZodType<Partial<Preferences>>;

export const ServerInfo = z.object({
  version: z.string(),
  aeTitle: z.string(),
  host: z.string(),
  dicomPort: z.number(),
  dicomTlsPort: z.number().nullable(),
  hl7Port: z.number(),
  /** While true, only this machine can connect, and unregistered callers may store. */
  loopbackOnly: z.boolean(),
});
export type ServerInfo = z.infer<typeof ServerInfo>;
