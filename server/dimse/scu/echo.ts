import type { Context } from '../../context.js';
import type { Device } from '../../contract/devices.js';
import { SOP_CLASS } from '../classes.js';
import { STATUS } from '../status.js';
import { associate, faultOf, messageContext } from './associate.js';

export function echo(ctx: Context, device: Device): Promise<void> {
  const calling = {
    contexts: [messageContext(SOP_CLASS.verification)],
    idleMs: ctx.settings.associationTimeout * 1000,
  };
  return associate(ctx, device, calling, async (session) => {
    const response = await session.request(session.contextFor(SOP_CLASS.verification), 'C-ECHO', {
      AffectedSOPClassUID: SOP_CLASS.verification,
    });
    if (response.status !== STATUS.success) throw faultOf(device.aeTitle, response, 'C-ECHO');
  });
}
