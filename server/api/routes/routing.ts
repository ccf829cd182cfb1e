import { z } from 'zod';
import { IdParams } from '../../contract/common.js';
import { Rule, RuleInput } from '../../contract/network.js';
import { listRules, removeRule, saveRule } from '../../workflow/routing.js';
import { route, type Route } from '../route.js';

export const routingRoutes: Route[] = [
  route({
    method: 'GET',
    path: '/rules',
    summary: 'List the routing rules',
    role: 'admin',
    response: z.array(Rule),
    handle: ({ ctx }) => listRules(ctx.db),
  }),
  route({
    method: 'POST',
    path: '/rules',
    summary: 'Add a routing rule',
    role: 'admin',
    body: RuleInput,
    response: Rule,
    handle: ({ ctx, caller, body }) => saveRule(ctx, caller, body),
  }),
  route({
    method: 'PUT',
    path: '/rules/:id',
    summary: 'Change a routing rule',
    role: 'admin',
    params: IdParams,
    body: RuleInput,
    response: Rule,
    handle: ({ ctx, caller, params, body }) => saveRule(ctx, caller, body, params.id),
  }),
  route({
    method: 'DELETE',
    path: '/rules/:id',
    summary: 'Remove a routing rule',
    role: 'admin',
    params: IdParams,
    handle: ({ ctx, caller, params }) => removeRule(ctx, caller, params.id),
  }),
];
