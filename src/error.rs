//! Errors, and the kinds that callers can tell them apart by.

use derive_more::Display;

/// What sort of thing went wrong.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A value or combination was asked for that cannot be had.
    Usage,
    /// The question is about a shock, and the scenario has none.
    NoShock,
    /// The data cannot be read, or make no sense.
    Data,
    /// The question needs observed deaths and exposures, which the data are not.
    NeedsCounts,
    /// A model could not be solved or fitted.
    Unsolved,
    /// The work was abandoned at the caller's request.
    Cancelled,
    /// A fault of this crate's own.
    Internal,
}

/// A message with its kind, as it travels inside an `anyhow::Error`.
#[derive(Debug, Display)]
#[display("{cause:#}")]
struct Fault {
    kind: ErrorKind,
    cause: anyhow::Error,
}

impl std::error::Error for Fault {}

impl ErrorKind {
    /// An error of this kind.
    pub(crate) fn error(self, message: impl Into<String>) -> anyhow::Error {
        self.with(anyhow::Error::msg(message.into()))
    }

    /// An error of this kind, whose cause [`detail`] can give back.
    pub(crate) fn with(self, cause: impl Into<anyhow::Error>) -> anyhow::Error {
        Fault { kind: self, cause: cause.into() }.into()
    }

    /// The kind of an error. One that was given none is about the data.
    pub(crate) fn of(error: &anyhow::Error) -> Self {
        error.downcast_ref::<Fault>().map_or(Self::Data, |fault| fault.kind)
    }
}

/// A refusal of one copula that another family or strength need not meet, so that a sweep goes on.
#[derive(Debug, Display)]
pub struct Unsuitable(String);

impl std::error::Error for Unsuitable {}

impl Unsuitable {
    pub fn error(message: String) -> anyhow::Error {
        ErrorKind::Usage.with(Self(message))
    }
}

/// The typed cause behind an error, if it is a `T`.
pub fn detail<T: std::error::Error + Send + Sync + 'static>(error: &anyhow::Error) -> Option<&T> {
    error.downcast_ref::<Fault>()?.cause.downcast_ref()
}

/// Returns an error of the kind [`ErrorKind::Usage`].
macro_rules! refuse {
    ($($message:tt)*) => {
        return Err($crate::error::ErrorKind::Usage.error(format!($($message)*)))
    };
}
pub(crate) use refuse;

/// What a user is told in place of a panic.
pub const INTERNAL_FAULT: &str =
    "decrement met a fault of its own; please report it with this command";

/// Why something could not be done. Its message gives the place, the value and the remedy.
#[derive(Debug)]
pub struct Error(anyhow::Error);

impl Error {
    pub(crate) fn new(cause: anyhow::Error) -> Self {
        Self(cause)
    }

    /// What sort of thing went wrong.
    pub fn kind(&self) -> ErrorKind {
        ErrorKind::of(&self.0)
    }
}

impl std::fmt::Display for Error {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{:#}", self.0)
    }
}

impl std::error::Error for Error {}

thread_local! {
    static GUARDED: std::cell::Cell<bool> = const { std::cell::Cell::new(false) };
}

/// Runs `work`, turning a panic into an error of our own.
pub fn guard<T>(work: impl FnOnce() -> anyhow::Result<T>) -> anyhow::Result<T> {
    guard_as(ErrorKind::Internal, INTERNAL_FAULT, work)
}

/// Runs `work`, turning a panic into an error that begins with `message`.
pub fn guard_as<T>(
    kind: ErrorKind,
    message: &str,
    work: impl FnOnce() -> anyhow::Result<T>,
) -> anyhow::Result<T> {
    let outer = GUARDED.replace(true);
    let outcome = std::panic::catch_unwind(std::panic::AssertUnwindSafe(work));
    GUARDED.set(outer);
    outcome.unwrap_or_else(|panic| {
        let detail = panic
            .downcast_ref::<String>()
            .map(String::as_str)
            .or(panic.downcast_ref::<&str>().copied());
        Err(kind.error(format!("{message} ({})", detail.unwrap_or("no detail"))))
    })
}

/// Whether a panic on this thread will be reported as an error, so that a hook should keep quiet.
pub fn is_guarded() -> bool {
    GUARDED.get() || rayon::current_thread_index().is_some()
}
