import type { ReactElement } from 'react';
import { commands } from '../../api/commands.js';
import { formatCount } from '../../format/numbers.js';
import { FormDialog } from '../../ui/FormDialog.js';
import { Destination } from '../devices/Destination.js';
import { chosenPeerId } from '../devices/peers.js';
import { WithPeers } from '../devices/WithPeers.js';
import { extentOf, type Target } from './target.js';
import { TargetFacts } from './TargetFacts.js';

export function SendDialog(target: Target): ReactElement {
  const { noun, count, part } = extentOf(target);
  const title = `Send this ${noun}`;
  return (
    <WithPeers title={title}>
      {(peers) => (
        <FormDialog
          title={title}
          submitLabel={`Send ${formatCount(count, 'object')}`}
          onSubmit={({ text }) =>
            commands.sendTo(chosenPeerId(text('deviceId')), { part, commit: text('commit') !== '' })
          }
        >
          {(field) => (
            <>
              <TargetFacts {...target} />
              <Destination peers={peers} field={field} />
            </>
          )}
        </FormDialog>
      )}
    </WithPeers>
  );
}
