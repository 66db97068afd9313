#ifndef bragg_operators_storage_method_h
#define bragg_operators_storage_method_h

#include <bragg/operators/body_blocks.h>
#include <bragg/operators/near_field.h>
#include <bragg/operators/post_grid.h>
#include <bragg/operators/settings.h>
#include <bragg/operators/split_operator.h>

namespace bragg::internal
{
  /** One of the ways to store an operator, worked out for one problem. */
  class StorageMethod
  {
  public:
    struct Task
    {
      std::shared_ptr<const Discretization> discretization;
      Equation                              equation;
      OperatorSettings                      settings;
    };

    struct Assembly
    {
      /** Null if the method turns out not to reach the tolerance. */
      std::shared_ptr<const Operator> matrix;

      /** The parts of the matrix that a preconditioner may share, if it has them. */
      std::shared_ptr<const NearField>  near_field  = {};
      std::shared_ptr<const BodyBlocks> body_blocks = {};
      std::shared_ptr<const FarField>   far_field   = {};

      /** Where the far field's moments lie, if they are on a grid. */
      std::shared_ptr<const PostGrid> grid = {};
    };

    /** Assembles nothing. Throws an Error with the remedy if the method does not fit the task. */
    static std::shared_ptr<const StorageMethod>
    create(Method name, const Task &task);

    /** For a task on bodies that do not touch, with only their own blocks near. */
    static std::vector<std::shared_ptr<const StorageMethod>>
    create_for_bodies(const Task &task, const Bodies &bodies);

    virtual ~StorageMethod() = default;

    /** It may take @p spare_bytes more than predicted. */
    virtual Assembly
    assemble(double spare_bytes) const = 0;

    /** The bytes, after finding out what only a part of the assembly can tell. */
    virtual double
    measure_bytes() const
    {
      return cost.bytes;
    }

    const Method name;
    const Task   task;
    Cost         cost;

    /** Of the far field between cells, or zero. */
    double rank = 0;

    /** On bodies: what the system between them adds, the time of its product and its iterations. */
    Cost   reduced_cost;
    double n_iterations = machine::typical_iterations;

    /** Sentences for the log. */
    std::vector<std::string> notes;

  protected:
    StorageMethod(const Method name, Task task)
      : name(name)
      , task(std::move(task))
    {
    }
  };
} // namespace bragg::internal

#endif
