import { z } from 'zod';
import { changeUser, createUser, deleteUser, listUsers } from '../../access/users.js';
import { NewUser, User, UserChange } from '../../contract/access.js';
import { IdParams } from '../../contract/common.js';
import { sessionSecretOf } from '../../http/session-cookie.js';
import { route, type Route } from '../route.js';

export const userRoutes: Route[] = [
  route({
    method: 'GET',
    path: '/users',
    summary: 'List the users',
    role: 'admin',
    response: z.array(User),
    handle: ({ ctx }) => listUsers(ctx),
  }),
  route({
    method: 'POST',
    path: '/users',
    summary: 'Create a user',
    role: 'admin',
    body: NewUser,
    response: User,
    handle: ({ ctx, caller, body }) => createUser(ctx, caller, body),
  }),
  route({
    method: 'PATCH',
    path: '/users/:id',
    summary: "Change a user's role or password",
    role: 'admin',
    params: IdParams,
    body: UserChange,
    response: User,
    handle: ({ ctx, caller, params, body, req }) => changeUser(ctx, caller, params.id, body, sessionSecretOf(req)),
  }),
  route({
    method: 'DELETE',
    path: '/users/:id',
    summary: 'Delete a user, and end their sessions',
    role: 'admin',
    params: IdParams,
    handle: ({ ctx, caller, params }) => deleteUser(ctx, caller, params.id),
  }),
];
