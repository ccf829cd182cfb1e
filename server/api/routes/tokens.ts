import { z } from 'zod';
import { createToken, listTokens, revokeToken } from '../../access/tokens.js';
import { CreatedToken, NewToken, Token } from '../../contract/access.js';
import { IdParams } from '../../contract/common.js';
import { route, type Route } from '../route.js';

export const tokenRoutes: Route[] = [
  route({
    method: 'GET',
    path: '/tokens',
    summary: 'List the tokens',
    role: 'admin',
    response: z.array(Token),
    handle: ({ ctx }) => listTokens(ctx),
  }),
  route({
    method: 'POST',
    path: '/tokens',
    summary: 'Create a token; its secret is shown this once',
    role: 'admin',
    body: NewToken,
    response: CreatedToken,
    handle: ({ ctx, caller, body }) => createToken(ctx, caller, body),
  }),
  route({
    method: 'DELETE',
    path: '/tokens/:id',
    summary: 'Revoke a token',
    role: 'admin',
    params: IdParams,
    handle: ({ ctx, caller, params }) => revokeToken(ctx, caller, params.id),
  }),
];
