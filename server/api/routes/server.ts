import { changePreferences } from '../../access/preferences.js';
import { Preferences, PreferencesChange, ServerInfo } from '../../contract/preferences.js';
import { readPreferences } from '../../db/preferences.js';
import { route, type Route } from '../route.js';

export function serverRoutes(info: () => ServerInfo): Route[] {
  return [
    route({
      method: 'GET',
      path: '/server',
      summary: 'Say how devices reach this server',
      role: 'viewer',
      response: ServerInfo,
      handle: () => Promise.resolve(info()),
    }),
    route({
      method: 'GET',
      path: '/preferences',
      summary: 'Read the preferences',
      role: 'admin',
      response: Preferences,
      handle: ({ ctx }) => readPreferences(ctx.db),
    }),
    route({
      method: 'PATCH',
      path: '/preferences',
      summary: 'Change some preferences',
      role: 'admin',
      body: PreferencesChange,
      response: Preferences,
      handle: ({ ctx, caller, body }) => changePreferences(ctx, caller, body),
    }),
  ];
}
