import { keepDevice } from '../../desktop/client/device/keeper.ts';
import { settle } from '../../desktop/client/device/loop.ts';

/** Resolves when all that is due for the device has been tried, such as a removal that could not be sent before. */
export const settleDevice = (auth) => settle(keepDevice(auth));
