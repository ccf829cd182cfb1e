'use client';
import type { ReactElement } from 'react';
import { Page } from '../../ui/Page.js';
import { Tokens } from './Tokens.js';
import { Users } from './Users.js';

export function UsersPage(): ReactElement {
  return (
    <Page title="Users and tokens">
      <Users />
      <Tokens />
    </Page>
  );
}
