//! What a host reads from a plugin, in C's layout, before any Rust type crosses between them.
//!
//! Two builds lay a Rust type out alike only if they have the same compiler and the same declarations. No
//! layout here depends on the profile, and the crates whose types are shared have their versions pinned.
#![allow(missing_docs, reason = "only the loader and `export_plugin!` name these")]
#![allow(unsafe_code, reason = "this is the boundary between a plugin and its host")]

use std::alloc::{GlobalAlloc, Layout, System};
use std::ffi::{CStr, c_char};
use std::hash::BuildHasher;
use std::sync::atomic::{AtomicPtr, Ordering};

use super::Plugin;
use crate::definition::spec::Contained;

/// The name of the [`Handshake`] that a plugin exports.
pub const SYMBOL: &str = "TERRACE_PLUGIN";

/// The `Build` comes first, and its layout never changes, so that any host can read any plugin's.
#[repr(C)]
pub struct Handshake {
    build: Build,
    allocator: &'static HostAllocator,
    make: fn() -> Contained<Plugin>,
}

#[repr(C)]
struct Build {
    compiler: *const c_char,
    version: *const c_char,
    features: *const c_char,
    layout: extern "C" fn() -> u64,
}

// SAFETY: the pointers are to constant strings.
unsafe impl Sync for Build {}

const THIS_BUILD: Build = Build {
    compiler: concat!(env!("TERRACE_COMPILER"), "\0").as_ptr().cast(),
    version: concat!(env!("CARGO_PKG_VERSION"), " (sources ", env!("TERRACE_SOURCES"), ")\0").as_ptr().cast(),
    features: if cfg!(panic = "unwind") { c"panic = unwind" } else { c"panic = abort" }.as_ptr(),
    layout: layout_probe,
};

/// Differs if the features of a dependency, or a compiler flag, have changed a layout or a hash.
extern "C" fn layout_probe() -> u64 {
    use crate::{AttrKind, Dialect, Ir, OpDef, OpState, Registry, Rewriter, TypeKind};
    let layouts = [
        Layout::new::<Ir>(),
        Layout::new::<OpDef>(),
        Layout::new::<OpState>(),
        Layout::new::<TypeKind>(),
        Layout::new::<AttrKind>(),
        Layout::new::<Dialect>(),
        Layout::new::<Registry>(),
        Layout::new::<Rewriter<'_>>(),
        Layout::new::<crate::context::ContextData>(),
        Layout::new::<crate::text::OpParser<'_>>(),
        Layout::new::<crate::interpret::Machine<'_>>(),
    ];
    let offsets = [
        std::mem::offset_of!(OpDef, id),
        std::mem::offset_of!(OpState, operands),
        std::mem::offset_of!(OpState, slots),
    ];
    rustc_hash::FxBuildHasher.hash_one((
        layouts.map(|layout| (layout.size(), layout.align())),
        offsets,
        "text",
    ))
}

/// Why a plugin cannot be used.
#[derive(Debug, thiserror::Error)]
pub enum Refusal {
    #[error("its {what} is '{plugin}', but this tool's is '{host}'; {remedy}")]
    Mismatch { what: &'static str, plugin: String, host: String, remedy: &'static str },
    #[error("it panicked while listing what it offers: {0}")]
    Panic(String),
}

impl Handshake {
    pub const fn new(allocator: &'static HostAllocator, make: fn() -> Contained<Plugin>) -> Self {
        Self { build: THIS_BUILD, allocator, make }
    }

    /// Compares the plugin's build with the caller's, lends it the caller's allocator, and asks for it.
    ///
    /// # Safety
    /// `this` must be the [`SYMBOL`] of a library that stays loaded and has allocated nothing yet.
    pub unsafe fn accept(this: *const Self) -> Result<Plugin, Refusal> {
        // SAFETY: every version of the handshake begins with a `Build`, whose strings end with a null.
        let (theirs, text) =
            unsafe { (&*this.cast::<Build>(), |at| CStr::from_ptr(at).to_string_lossy().into_owned()) };
        let probe = |build: &Build| format!("{:016x}", (build.layout)());
        type Read<'a> = &'a dyn Fn(&Build) -> String;
        let checks: [(_, Read<'_>, _); 4] = [
            (
                "compiler",
                &|build| text(build.compiler),
                "rebuild it with that compiler: `cargo +VERSION build`",
            ),
            (
                "Terrace",
                &|build| text(build.version),
                "rebuild it against that one: `terrace new --refresh FOLDER`, then `cargo build`",
            ),
            (
                "build setting",
                &|build| text(build.features),
                "set it so in the profile, and rebuild with `cargo build`",
            ),
            (
                "layout",
                &probe,
                "rebuild it with no RUSTFLAGS and no extra features on Terrace's dependencies",
            ),
        ];
        for (what, read, remedy) in checks {
            let (plugin, host) = (read(theirs), read(&THIS_BUILD));
            if plugin != host {
                return Err(Refusal::Mismatch { what, plugin, host, remedy });
            }
        }
        // SAFETY: the builds match, so the rest of the handshake is as declared here.
        let this = unsafe { &*this };
        this.allocator.0.store(std::ptr::from_ref(&CALLER_ALLOCATOR).cast_mut(), Ordering::Release);
        (this.make)().map_err(|message| Refusal::Panic(*message))
    }
}

struct Allocator {
    alloc: unsafe fn(Layout) -> *mut u8,
    realloc: unsafe fn(*mut u8, Layout, usize) -> *mut u8,
    dealloc: unsafe fn(*mut u8, Layout),
}

static CALLER_ALLOCATOR: Allocator =
    Allocator { alloc: std::alloc::alloc, realloc: std::alloc::realloc, dealloc: std::alloc::dealloc };

/// The allocator of the host that loaded this library, so that either may free what the other allocated.
/// In a library that is linked in, it is the system's.
#[derive(Default)]
pub struct HostAllocator(AtomicPtr<Allocator>);

impl HostAllocator {
    pub const fn new() -> Self {
        Self(AtomicPtr::new(std::ptr::null_mut()))
    }

    #[inline]
    fn host(&self) -> Option<&Allocator> {
        // SAFETY: it is null, or points to the host's static.
        unsafe { self.0.load(Ordering::Acquire).as_ref() }
    }
}

// SAFETY: the host is set before the first allocation or never, so each block goes back where it came from.
unsafe impl GlobalAlloc for HostAllocator {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller keeps the contract of `alloc`.
        unsafe { self.host().map_or_else(|| System.alloc(layout), |host| (host.alloc)(layout)) }
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: the caller keeps the contract of `realloc`.
        unsafe {
            self.host().map_or_else(
                || System.realloc(block, layout, size),
                |host| (host.realloc)(block, layout, size),
            )
        }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: the caller keeps the contract of `dealloc`.
        unsafe {
            self.host().map_or_else(|| System.dealloc(block, layout), |host| (host.dealloc)(block, layout))
        }
    }
}
