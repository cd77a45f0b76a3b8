//! Delivery guarantees, faults and operation.
