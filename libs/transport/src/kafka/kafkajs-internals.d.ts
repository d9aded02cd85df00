declare module 'kafkajs/src/network/requestQueue/index.js' {
  export default class RequestQueue {
    pending: unknown[];
    scheduleCheckPendingRequests: (this: RequestQueue) => void;
  }
}

declare module 'kafkajs/src/protocol/encoder.js' {
  export default class Encoder {
    static nextPowerOfTwo: (size: number) => number;
    buf: Buffer;
    offset: number;
    ensureAvailable: (this: Encoder, length: number) => void;
    writeUVarInt: (this: Encoder, value: number) => Encoder;
  }
}

declare module 'kafkajs/src/broker/index.js' {
  export interface FetchedPartition {
    abortedTransactions?: { producerId: string; firstOffset: string }[];
    messages: {
      offset: string;
      key: Buffer | null;
      isControlRecord?: boolean;
      batchContext?: { producerId: string; inTransaction: boolean };
    }[];
  }
  export default class Broker {
    fetch: (this: Broker, request: unknown) => Promise<{ responses: { partitions: FetchedPartition[] }[] }>;
  }
}

declare module 'kafkajs/src/consumer/consumerGroup.js' {
  export default class ConsumerGroup {
    groupId: string;
    recoverFromOffsetOutOfRange: (this: ConsumerGroup, error: Error) => Promise<void>;
  }
}
