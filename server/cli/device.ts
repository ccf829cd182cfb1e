import { Command } from 'commander';
import { COMMAND_LINE } from '../access/audit.js';
import { findDevice, listDevices, removeDevice, saveDevice } from '../access/devices.js';
import { DeviceInput, SERVICES } from '../contract/devices.js';
import { Fault } from '../errors.js';
import { archiveCommand, withArchive } from './archive-command.js';
import { printColumns } from './columns.js';

interface AddOptions {
  host: string;
  port?: string;
  allow: string;
  description?: string;
  tls?: boolean;
  characterSet?: string;
  commitReport?: string;
  fetchBy?: string;
}

export function deviceCommand(): Command {
  return new Command('device')
    .description('manage the DICOM devices that may call us, and that we may call')
    .addCommand(
      archiveCommand('add')
        .description('register a device, or change the one with this title')
        .argument('<aet>', 'its AE title')
        .requiredOption('--host <host>', 'where it calls from, and where we call it')
        .option('--port <port>', 'its DICOM port, unless it accepts no associations')
        .option('--allow <services>', `all, none, or some of ${SERVICES.join(',')}`, 'all')
        .option('--description <text>', 'what and where it is')
        .option('--tls', 'call it over TLS')
        .option('--character-set <set>', 'the only one that it reads, such as "ISO_IR 100"')
        .option('--commit-report <association>', 'where it takes our commitment report: auto, same or new')
        .option('--fetch-by <service>', 'move or get')
        .action(add),
    )
    .addCommand(archiveCommand('list').description('list the devices').action(list))
    .addCommand(
      archiveCommand('remove').description('remove a device').argument('<aet>', 'its AE title').action(remove),
    );
}

async function add(aeTitle: string, { port, allow, ...options }: AddOptions, command: Command): Promise<void> {
  const services = allow === 'all' ? SERVICES : allow === 'none' ? [] : allow.split(',').map((name) => name.trim());
  const given = { ...options, aeTitle, port: port === undefined ? null : Number(port), allow: [...new Set(services)] };
  await withArchive(command, async (ctx) => {
    const known = await findDevice(ctx.db, aeTitle.trim());
    const device = await saveDevice(ctx, COMMAND_LINE, DeviceInput.parse({ ...known, ...given }), known?.id);
    console.log(
      `${known ? 'Changed' : 'Registered'} ${device.aeTitle} at ${device.host}, allowed: ${device.allow.join(', ') || 'echo only'}`,
    );
  });
}

async function list(_options: unknown, command: Command): Promise<void> {
  const devices = await withArchive(command, (ctx) => listDevices(ctx.db));
  if (devices.length === 0) return console.error('There are no devices. `photopeak device add` registers one.');
  printColumns([
    ['AE TITLE', 'HOST', 'PORT', 'ALLOWED', 'DESCRIPTION'],
    ...devices.map(({ aeTitle, host, port, allow, description }) => [
      aeTitle,
      host,
      String(port ?? ''),
      allow.join(','),
      description,
    ]),
  ]);
}

async function remove(aeTitle: string, _options: unknown, command: Command): Promise<void> {
  await withArchive(command, async (ctx) => {
    const device = await findDevice(ctx.db, aeTitle);
    if (!device) throw new Fault('not-found', `No device is called ${aeTitle}`);
    await removeDevice(ctx, COMMAND_LINE, device.id);
  });
  console.log(`Removed ${aeTitle}`);
}
