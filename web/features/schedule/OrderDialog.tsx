import { useState, type ReactElement } from 'react';
import type { Order, Step } from '../../../server/contract/schedule.js';
import { RequestError } from '../../api/request-error.js';
import { scheduleCommands } from '../../api/schedule.js';
import { FormDialog } from '../../ui/FormDialog.js';
import { draftOf } from '../patients/draft.js';
import { toInputDate } from './clock.js';
import { Identity } from './Identity.js';
import { changeOf, textsOf } from './order-fields.js';
import { OrderFields } from './OrderFields.js';
import { OrderSteps } from './OrderSteps.js';
import { PatientChoice, patientOf, type Who } from './PatientChoice.js';
import { hasBegun } from './progress.js';
import { blankStep, draftsOfOrder, draftsOfProcedure, inputOf } from './step-drafts.js';

interface OrderDialogProps {
  /** Without one it makes a new order, starting from `date` and `station`. */
  order?: Order;
  date?: string;
  station?: string;
  onAdded?: (first: Step) => void;
}

export function OrderDialog({ order, date = '', station = '', onAdded }: OrderDialogProps): ReactElement {
  const [who, setWho] = useState<Who>({ isNew: false, draft: draftOf() });
  const [texts, setTexts] = useState(textsOf(order));
  const [firstSteps] = useState(order ? draftsOfOrder(order.steps) : [blankStep(toInputDate(date), station)]);
  const [steps, setSteps] = useState(firstSteps);

  async function add(): Promise<void> {
    const patient = patientOf(who);
    if (!(texts.procedureCode + texts.description).trim())
      throw new RequestError(400, 'Choose a procedure, or describe one', 'description');
    const added = await scheduleCommands.addOrder({
      patient,
      steps: steps.map(inputOf),
      ...changeOf(texts, textsOf()),
    });
    if (added.steps[0]) onAdded?.(added.steps[0]);
  }

  function change(old: Order): Promise<Order> {
    const areStepsTouched = JSON.stringify(steps) !== JSON.stringify(firstSteps);
    return scheduleCommands.changeOrder(old.id, {
      ...changeOf(texts, textsOf(old)),
      steps: areStepsTouched ? steps.map(inputOf) : undefined,
    });
  }

  return (
    <FormDialog
      title={order ? 'Edit this order' : 'New order'}
      submitLabel={order ? 'Save' : 'Schedule'}
      done={order ? 'The order is saved.' : 'The order is on the worklist.'}
      width={960}
      onSubmit={() => (order ? change(order) : add())}
    >
      {(field) => (
        <>
          {order ? <Identity patient={order.patient} /> : <PatientChoice who={who} onChange={setWho} field={field} />}
          <OrderFields
            texts={texts}
            field={field}
            hasBegun={steps.some(hasBegun)}
            onChange={(part) => setTexts({ ...texts, ...part })}
            onProcedure={(procedure) => setSteps(draftsOfProcedure(procedure, steps, firstSteps[0]?.station ?? ''))}
          >
            <OrderSteps steps={steps} onChange={setSteps} field={field} />
          </OrderFields>
        </>
      )}
    </FormDialog>
  );
}
