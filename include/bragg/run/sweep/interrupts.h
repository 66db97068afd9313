#ifndef bragg_run_sweep_interrupts_h
#define bragg_run_sweep_interrupts_h

namespace bragg::internal::sweep
{
  /**
   * Ctrl-C and a request to terminate still end the process at once, even in the middle of an
   * assembly, but not while a DeferredInterrupts exists. A file size limit or a closed pipe become
   * ordinary failures to write.
   */
  void
  handle_signals(int rank, int n_ranks);

  /** Only one may exist at a time. */
  class DeferredInterrupts
  {
  public:
    DeferredInterrupts();
    ~DeferredInterrupts();
  };
} // namespace bragg::internal::sweep

#endif
