import type { Request, Response } from 'express';
import type { z } from 'zod';
import type { Context } from '../context.js';
import type { Role } from '../contract/access.js';
import type { Caller } from '../http/auth.js';

export type Method = 'GET' | 'POST' | 'PUT' | 'PATCH' | 'DELETE';

type Access = Role | 'anyone';
type Schema = z.ZodType | undefined;
type Parsed<S, Absent = undefined> = S extends z.ZodType ? z.output<S> : Absent;

export interface Call<A extends Access, Params, Query, Body> {
  ctx: Context;
  caller: A extends 'anyone' ? Caller | undefined : Caller;
  params: Params;
  query: Query;
  body: Body;
  req: Request;
  res: Response;
}

interface Definition<A extends Access, P extends Schema, Q extends Schema, B extends Schema, R extends Schema> {
  method: Method;
  /** Below /api, as in `/users/:id`. */
  path: string;
  summary: string;
  /** The lowest role that may call it. */
  role: A;
  params?: P;
  query?: Q;
  body?: B;
  /** Without this or `produces`, the answer is 204. */
  response?: R;
  /** The media type of a body that the handler streams from `req` itself. */
  consumes?: string;
  /** The media type of an answer that the handler writes to `res` itself. */
  produces?: string;
  handle(this: void, call: Call<A, Parsed<P>, Parsed<Q>, Parsed<B>>): Promise<Parsed<R, void>>;
}

/** One description, from which the router checks requests and the OpenAPI document is written. */
export type Route = Definition<Access, Schema, Schema, Schema, Schema>;

/** Types a handler from its route's schemas. */
export function route<
  A extends Access,
  P extends Schema = undefined,
  Q extends Schema = undefined,
  B extends Schema = undefined,
  R extends Schema = undefined,
>(definition: Definition<A, P, Q, B, R>): Route {
  return definition;
}
