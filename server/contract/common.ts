/** The shapes of the JSON API, shared by the server and the web interface. Everything in this folder is browser-safe. */
import { z } from 'zod';

/** The body of every failed request. */
export const ApiError = z.object({
  error: z.object({ code: z.string(), message: z.string(), field: z.string().optional() }),
});
export type ApiError = z.infer<typeof ApiError>;

export const IdParams = z.object({ id: z.coerce.number().int().positive() });

export const PageQuery = z.object({
  limit: z.coerce.number().int().min(1).max(500).default(50),
  offset: z.coerce.number().int().min(0).max(1e9).default(0),
});
export type PageQuery = z.infer<typeof PageQuery>;

export interface Page<T> {
  items: T[];
  /** Another page follows. There is no total, since counting a large archive costs more than listing a page. */
  more: boolean;
}

export function pageOf<T extends z.ZodType>(item: T): z.ZodObject<{ items: z.ZodArray<T>; more: z.ZodBoolean }> {
  return z.object({ items: z.array(item), more: z.boolean() });
}

/** Makes a page of rows that were fetched with one more than the limit. */
export function toPage<T>(rows: T[], limit: number): Page<T> {
  return { items: rows.slice(0, limit), more: rows.length > limit };
}

export const Uid = z
  .string()
  .trim()
  .max(64, 'A UID has at most 64 characters')
  .regex(/^\d+(\.\d+)+$/, 'A UID is numbers joined by full stops');
