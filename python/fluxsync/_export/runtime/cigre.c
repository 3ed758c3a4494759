/* The controller as an IEEE/CIGRE library. All that it remembers is in the tool's DoubleStates. */
#include "cigre.h"
#include "controller.h"

#ifdef _WIN32
#define EXPORTED __declspec(dllexport)
#else
#define EXPORTED __attribute__((visibility("default")))
#endif

/* The tool reads a message before its next call on the same thread. */
static __thread NativeMessages messages;

static int32_t answer(Instance *instance, int failed) {
    instance->LastErrorMessage = failed ? messages.error : "";
    instance->LastGeneralMessage = messages.said[0] ? messages.said : "";
    return failed ? CIGRE_ERROR : messages.said[0] ? CIGRE_MESSAGE : CIGRE_OK;
}

static int32_t nothing(Instance *instance) {
    instance->LastErrorMessage = instance->LastGeneralMessage = "";
    return CIGRE_OK;
}

static int32_t call(int (*function)(Controller *, const Ports *), Instance *instance) {
    Ports ports = {instance->Parameters, instance->ExternalInputs, instance->ExternalOutputs,
                   &messages};
    return answer(instance, function((Controller *)instance->DoubleStates, &ports));
}

EXPORTED const ModelInfo *Model_GetInfo(void) { return &model_info; }

EXPORTED int32_t Model_PrintInfo(void) { return CIGRE_OK; }

/* A run from a snapshot begins with this call alone, so it must leave the states as they are. */
EXPORTED int32_t Model_FirstCall(Instance *instance) { return nothing(instance); }

EXPORTED int32_t Model_CheckParameters(Instance *instance) {
    return answer(instance, controller_check(instance->Parameters, &messages));
}

EXPORTED int32_t Model_Initialize(Instance *instance) {
    return call(controller_initialise, instance);
}

EXPORTED int32_t Model_Outputs(Instance *instance) { return call(controller_sample, instance); }

EXPORTED int32_t Model_Iterate(Instance *instance) { return nothing(instance); }

EXPORTED int32_t Model_Terminate(Instance *instance) { return nothing(instance); }
