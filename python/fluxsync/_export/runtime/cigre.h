/* The structures of the IEEE/CIGRE interface for controller libraries (CIGRE TB 958).
 *
 * Only their layout is the interface's. The members are named as in fluxsync's _cigre.py.
 */
#ifndef CIGRE_H
#define CIGRE_H

#include <stdint.h>

enum { CIGRE_OK, CIGRE_MESSAGE, CIGRE_ERROR };
enum { CIGRE_EMT = 1 };
enum { CIGRE_REAL64 = 9 };

typedef struct {
    const char *Name, *Description, *Unit;
    int32_t DataType, Width;
} Signal;

typedef struct {
    const char *Name, *GroupName, *Description, *Unit;
    int32_t DataType, FixedValue;
    double DefaultValue, MinValue, MaxValue; /* unions of 8 bytes, of which we use the double */
} Parameter;

typedef struct {
    uint8_t DLLInterfaceVersion[4];
    const char *ModelName, *ModelVersion, *ModelDescription, *GeneralInformation;
    const char *ModelCreated, *ModelCreator, *ModelLastModifiedDate, *ModelLastModifiedBy;
    const char *ModelModifiedComment, *ModelModifiedHistory;
    double FixedStepBaseSampleTime;
    uint8_t EMT_RMS_Mode;
    int32_t NumInputPorts;
    const Signal *InputPortsInfo;
    int32_t NumOutputPorts;
    const Signal *OutputPortsInfo;
    int32_t NumParameters;
    const Parameter *ParametersInfo;
    int32_t NumIntStates, NumFloatStates, NumDoubleStates;
} ModelInfo;

typedef struct {
    void *ExternalInputs, *ExternalOutputs, *Parameters;
    double Time;
    uint8_t SimTool_EMT_RMS_Mode;
    const char *LastErrorMessage, *LastGeneralMessage;
    int32_t *IntStates;
    float *FloatStates;
    double *DoubleStates;
} Instance;

extern const ModelInfo model_info;

#endif
