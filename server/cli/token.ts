import { Command } from 'commander';
import { COMMAND_LINE } from '../access/audit.js';
import { createToken, listTokens, revokeToken } from '../access/tokens.js';
import { NewToken, ROLES } from '../contract/access.js';
import { IdParams } from '../contract/common.js';
import { Fault } from '../errors.js';
import { archiveCommand, withArchive } from './archive-command.js';
import { printColumns } from './columns.js';

export function tokenCommand(): Command {
  return new Command('token')
    .description('manage the tokens that scripts and DICOMweb clients use')
    .addCommand(
      archiveCommand('create')
        .description('print a new token, which cannot be shown again')
        .requiredOption('--name <name>', 'what uses it, for the audit log')
        .requiredOption('--role <role>', ROLES.join(', '))
        .action(create),
    )
    .addCommand(archiveCommand('list').description('list the tokens').action(list))
    .addCommand(
      archiveCommand('revoke')
        .description('end a token at once')
        .argument('<id>', 'its number in `token list`')
        .action(revoke),
    );
}

async function create(options: unknown, command: Command): Promise<void> {
  const input = NewToken.parse(options);
  const token = await withArchive(command, (ctx) => createToken(ctx, COMMAND_LINE, input));
  console.log(token.secret);
}

async function list(_options: unknown, command: Command): Promise<void> {
  const tokens = await withArchive(command, listTokens);
  if (tokens.length === 0) return console.error('There are no tokens. `photopeak token create` makes one.');
  printColumns([
    ['ID', 'NAME', 'ROLE', 'CREATED', 'LAST USED'],
    ...tokens.map((token) => [String(token.id), token.name, token.role, token.createdAt, token.lastUsedAt ?? 'never']),
  ]);
}

async function revoke(id: string, _options: unknown, command: Command): Promise<void> {
  const params = IdParams.safeParse({ id }).data;
  if (!params) throw new Fault('invalid', "Give the token's ID, which `photopeak token list` shows");
  await withArchive(command, (ctx) => revokeToken(ctx, COMMAND_LINE, params.id));
  console.log(`Revoked token ${params.id}`);
}
