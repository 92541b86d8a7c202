/** The parts of the `smpp` package that are used here. It ships no types. */
declare module 'smpp' {
  interface FieldType {
    read(frame: Buffer, offset: number): unknown;
    size(value: unknown): number;
  }

  interface TlvDefinition {
    id: number;
    tag: string;
    type: FieldType;
  }

  interface CommandDefinition {
    id: number;
    command: string;
    params?: Record<string, { type: FieldType }>;
  }

  const smpp: {
    PDU: new (command: string, fields: Record<string, string | number | Buffer>) => { toBuffer(): Buffer };
    commandsById: Record<number, CommandDefinition | undefined>;
    tlvs: Record<string, TlvDefinition>;
    tlvsById: Record<number, TlvDefinition | undefined>;
    types: Record<'int8' | 'int16' | 'int32' | 'cstring' | 'buffer', FieldType>;
  };
  export = smpp;
}
