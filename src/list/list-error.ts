import { SmsError } from '../common/errors';

/** The whole file cannot be read as a list of recipients. */
export class ListError extends SmsError {
  constructor(message: string) {
    super('invalid_recipient', message);
  }
}
