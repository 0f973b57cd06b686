//! Telling a request that cannot be met from data that cannot be read.

/// A value or combination that the user asked for and cannot have. The exit status is 2.
#[derive(Debug)]
pub struct Usage(pub String);

impl std::fmt::Display for Usage {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for Usage {}

/// Returns a [`Usage`] error.
macro_rules! refuse {
    ($($message:tt)*) => {
        return Err($crate::error::Usage(format!($($message)*)).into())
    };
}
pub(crate) use refuse;

/// Why something could not be done. Its message gives the place, the value and the remedy.
#[derive(Debug)]
pub struct Error(anyhow::Error);

impl Error {
    pub(crate) fn new(cause: anyhow::Error) -> Self {
        Self(cause)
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

/// Runs `work`, turning a panic into an error that begins with `message`.
pub fn guard<T>(message: &str, work: impl FnOnce() -> anyhow::Result<T>) -> anyhow::Result<T> {
    let outer = GUARDED.replace(true);
    let outcome = std::panic::catch_unwind(std::panic::AssertUnwindSafe(work));
    GUARDED.set(outer);
    outcome.unwrap_or_else(|panic| {
        let detail = panic
            .downcast_ref::<String>()
            .map(String::as_str)
            .or(panic.downcast_ref::<&str>().copied());
        Err(anyhow::anyhow!("{message} ({})", detail.unwrap_or("no detail")))
    })
}

/// Whether a panic on this thread will be reported as an error, so that a hook should keep quiet.
pub fn is_guarded() -> bool {
    GUARDED.get() || rayon::current_thread_index().is_some()
}
